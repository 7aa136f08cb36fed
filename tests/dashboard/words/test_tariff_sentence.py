import numpy as np
import pytest

from dashboard.words.fees import tariff_sentence
from pricing_core import Settings, fit_demand, read_sessions
from pricing_core.sessions import Upload
from pricing_core.site import Site
from tests import sites

BILLS = {
    "0.60 per kWh, with no fees.": lambda kwh, hour: 0.6 * kwh,
    "0.60 per kWh, with 1.50 a session and a minimum of 12.00.": lambda kwh, hour: np.maximum(0.6 * kwh + 1.5, 12),
    "from 0.60 to 0.75 by time of day, which comes to 0.6": lambda kwh, hour: (
        np.where(hour.between(16, 19), 0.75, 0.6) * kwh
    ),
}


@pytest.mark.parametrize("words", BILLS)
def test_todays_tariff_is_told_part_by_part(words):
    table = sites.Site(30, 4).run(60).sessions
    table["Amount (EUR)"] = BILLS[words](table["Energy (kWh)"], table["Start"].dt.hour).round(2)
    log = read_sessions(Upload("site.csv", table.to_csv(index=False).encode()))
    site = Site(fit_demand(log), Settings())
    assert tariff_sentence(site).startswith(f"Today's tariff is {words}")
