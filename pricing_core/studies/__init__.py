"""Questions that take several simulations to answer."""

from pricing_core.studies.backtest import backtest
from pricing_core.studies.bookings import bookings_grid, gain_by_demand, timestep_cost
from pricing_core.studies.break_even import break_even, growth_for_a_change
from pricing_core.studies.explore import quick_advice
from pricing_core.studies.network_trial import NetworkTrial, TrialSite, plan_network_trial
from pricing_core.studies.overstay import OverstayEffect, overstay_effect
from pricing_core.studies.power_limits import MUCH_LONGER, LimitYear, PowerLimits, compare_power_limits
from pricing_core.studies.runner import TaskRunner, Work
from pricing_core.studies.scenario_checks import scenario_follow_up
from pricing_core.studies.scenarios import ScenarioComparison, ScenarioYear, compare_scenarios
from pricing_core.studies.site_fits import NetworkSites
from pricing_core.studies.sites import SET_GAINS, Network, rank_sites
from pricing_core.studies.stress import stress
from pricing_core.studies.sweeps import options_by_point, point_table, sweep, sweep_tasks
from pricing_core.studies.tasks import AdviceTask, Outcome, Point, Task, outcome_of, outcome_seconds
from pricing_core.studies.timeslots import (
    SLOT_TOLERANCE_PERCENT,
    SlotLengths,
    compare_slot_lengths,
    slot_study_settings,
)
from pricing_core.studies.yardsticks import (
    Distance,
    Rivals,
    distance_seconds,
    distance_to_win,
    expected_by_policy,
    rivals_of,
)
