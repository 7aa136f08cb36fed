"""Every option against the site as it runs today, and the one decision that follows."""

from pricing_core.advice.accounts import YearAccounts, year_accounts
from pricing_core.advice.batches import by_week, draw_batch, weeks_a_batch
from pricing_core.advice.comparison import Comparison, SiteComparison, option_from
from pricing_core.advice.days import by_hour, usual_day, walk_in_day
from pricing_core.advice.decide import (
    advice_from,
    advice_seconds,
    advise,
    advising,
    can_advise,
    comparison_for,
    decided,
    only_dynamic,
)
from pricing_core.advice.follow_up import FollowUp, follow_up_for
from pricing_core.advice.gain_range import gains_in_range
from pricing_core.advice.gate import objection_to
from pricing_core.advice.going_back import reviewed
from pricing_core.advice.options import BOOKED, NEAREST, OPTIONS, OWN, PREVIOUS, TODAY, WALK_IN_OPTIONS, Option, choose
from pricing_core.advice.result import Advice
from pricing_core.advice.review import LOST, PAID, TOO_EARLY, Review, review_of
from pricing_core.advice.screening import screened
from pricing_core.advice.trial import (
    LONGEST_TRIAL_WEEKS,
    WEEK_LIMITS,
    SiteTrial,
    TrialPlan,
    can_tell,
    check_trial,
    dear_weeks,
    flat_plan,
    next_monday,
    plan_trial,
    two_prices,
    two_shares,
)
from pricing_core.advice.trial_choice import network_margin, network_weeks, shared_trial
