"""Drivers drawn with the fitted power reach the log's monthly peaks."""

import numpy as np
import pytest

from pricing_core import InputError, Settings, fit_demand, load_project, read_sessions
from pricing_core.usage import quarter_hour_load
from pricing_core.walk_in import WalkInSite
from tests.conftest import SHARED, skip_unless


@pytest.mark.parametrize(
    ("name", "peak_kw"),
    [("price-changes/hawaii_rapid.csv", 84), ("real-files/dundee_lochee_hub.csv", 155)],
)
def test_simulated_months_peak_as_high_as_the_logs(name, peak_kw):
    skip_unless((SHARED / name).exists(), "the public exports are absent")
    log = read_sessions(SHARED / name)
    demand = fit_demand(log.select(next(iter(log.groups().values()))))
    power = demand.known_power()
    assert power.peak_kw == pytest.approx(peak_kw, rel=0.02)

    rng = np.random.default_rng(0)
    site = WalkInSite(demand, Settings())
    walk_ins = site.draw(60, rng)
    ledger = site.ledger(walk_ins, site.today)
    served = ledger.served
    stay_h = walk_ins.drivers.stay_h[served]
    mean_kw = power.mean_kw(walk_ins.energy_kwh[served], stay_h, rng.random(len(stay_h)))
    assert (mean_kw * stay_h).sum() == pytest.approx(walk_ins.energy_kwh[served].sum(), rel=0.02)
    for billed_peak, expected_kw in ((None, peak_kw), (200, 200)):
        energy_kwh = power.factor(billed_peak) * mean_kw * stay_h
        load = quarter_hour_load(ledger.start_h[served], ledger.end_h[served], energy_kwh, power.taper, 420)
        assert load.reshape(14, -1).max(axis=1).mean() == pytest.approx(expected_kw, rel=0.06)


def test_an_earlier_project_says_that_power_needs_the_export(request):
    demand = load_project(request.config.rootpath / "tests/fixtures/project_v4.json").demand
    with pytest.raises(InputError, match="Load an export"):
        demand.known_power()
