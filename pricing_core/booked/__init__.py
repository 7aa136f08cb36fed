"""Selling by bookings, as in the paper: its MDP, grid and ε₂, its instance, the policies and their simulated days."""

from pricing_core.booked.arrivals import Sales
from pricing_core.booked.days import Day, book_in_turn, contract_products
from pricing_core.booked.grid import Grid
from pricing_core.booked.lead import LEAD_SHAPES, lead_grid
from pricing_core.booked.market import Market
from pricing_core.booked.mdp import REFUSE, Problem, Source, build_market, build_problem
from pricing_core.booked.policies import POLICIES, dynamic_policy
from pricing_core.booked.policies.mcts.policy import Settling
from pricing_core.booked.products import Products
from pricing_core.booked.published import Published
from pricing_core.booked.simulation.engine import assign_chargers
from pricing_core.booked.simulation.quotes import (
    Quote,
    Quoter,
    explain_request,
    explainable,
    price_map,
    quote_at,
    typical_minutes,
)
from pricing_core.booked.simulation.request_file import read_requests
from pricing_core.booked.simulation.result import Result
from pricing_core.booked.simulation.run import compile_policies, replay, run_problem, simulate
from pricing_core.booked.simulation.scores import OBJECTIVE_COLUMN, DayTotals, Scores
from pricing_core.booked.simulation.timeline import timeline
from pricing_core.booked.simulation.traces import UctQuote, settling_table, telling_request, uct_day, with_search
from pricing_core.booked.simulation.workload import MAX_REQUESTS_A_DAY, check_run, run_seconds, work_seconds
from pricing_core.booked.site_market import DEFAULT_SLOT_MINUTES, SiteMarket
from pricing_core.booked.timeslots import (
    RequestSum,
    error_by_length,
    for_what_ifs,
    is_papers_grid,
    meets_target,
    no_coarser,
    on_slots,
    recorded_stays,
    request_sum,
    rounding_curve,
    typical_stays,
)
