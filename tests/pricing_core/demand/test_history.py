import numpy as np
import pandas as pd
import pytest

from pricing_core import read_sessions
from pricing_core.demand import history_table
from pricing_core.sessions import Upload


def history_of(days, amount=6.0):
    """Of a site with four sessions of 90 minutes on each of these days."""
    starts = [day + pd.Timedelta(hours=hour) for day in days for hour in (8, 11, 14, 17)]
    rows = pd.DataFrame({"Start": starts, "Minutes": 90, "Energy (kWh)": 12.0, "Amount (EUR)": amount})
    return history_table(read_sessions(Upload("site.csv", rows.to_csv(index=False).encode())).sessions)


@pytest.mark.parametrize(("days", "rows"), [(10, 10), (70, 11), (800, 27)])
def test_a_period_that_is_covered_in_part_has_the_same_means(days, rows):
    history = history_of(pd.date_range("2025-01-15", periods=days))
    assert len(history) == rows
    assert np.allclose(history[["revenue", "sessions", "chargers_in_use"]], [24, 4, 6 / 24])
    assert history["until"].tolist()[:-1] == history["from"].tolist()[1:]


def test_a_silent_spell_has_no_row_and_a_file_without_amounts_no_revenue():
    days = pd.date_range("2025-01-01", periods=40).delete(slice(10, 25))
    history = history_of(days, amount=None)
    assert history["from"].tolist() == days.tolist()
    assert history["revenue"].isna().all()
