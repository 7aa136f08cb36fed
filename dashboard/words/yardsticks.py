"""Where everyone books: MCTS against the flat rate, a flat price with no bookings, the ceiling and the oracle."""

from __future__ import annotations

import math

from dashboard.words.names import POLICY
from dashboard.words.wording import Units, counted, interval, listed, number, sentences, spaced
from pricing_core import Advice, Result, Settings
from pricing_core.booked import SiteMarket, dynamic_policy
from pricing_core.ceiling import Ceiling, out_of_reach
from pricing_core.statistics import Estimate
from pricing_core.studies import Distance, Rivals, rivals_of

BROKEN_CEILING = "No ceiling is given: the simulation earned more than it allows, which is a fault in chargeyield."
GLOSSES = {
    "mcts": "MCTS (Monte Carlo tree search) prices each booking by how scarce the chargers are likely to be.",
    "oracle": "The oracle knows in advance the most that each driver would pay, so no real pricing can match it.",
    "ceiling": "The ceiling is the most that any pricing of bookings could expect without that knowledge.",
}
_NO_BOOKINGS = "the best flat price with no bookings"
_SAME_PERCENT = 0.05  # a gain that rounds to 0.0%
_NOTABLE_SHARE = 0.02  # of the mean price or of the hours sold
_NOTABLE_DRIVERS = 0.5  # a day
_NOTABLE_SHARE_OF_DRIVERS = 0.1


def spelled_out(policy: str) -> str:
    """A policy's name where it first appears."""
    return "MCTS (Monte Carlo tree search)" if policy == "mcts" else POLICY[policy].name


def _earn(units: Units) -> tuple[str, str]:
    """The verb for the objective, after a plural and after a singular."""
    return ("reach", "reaches") if units.objective == "utilization" else ("earn", "earns")


def _more_or_less(gain: Estimate, share: Estimate, units: Units) -> str:
    """Such as "6.1% more profit". Where a percentage means nothing, it is an amount."""
    size = f"{number(abs(share.mean), 1)}%"
    if math.isnan(share.mean):
        size = f"{number(abs(gain.mean))}{spaced(units.value)} a day"
    return f"{size} {'less' if gain.mean < 0 else 'more'} {units.goal}"


def _share_words(ceiling: Ceiling | None) -> str:
    """Rounded down, since it follows "at least"."""
    share = math.floor(ceiling.percent_at_least or 0) if ceiling else 0
    return f"at least {share}% of what any pricing of bookings could" if share else ""


def booked_gain(result: Result, ceiling: Ceiling | None = None) -> tuple[str, str]:
    """MCTS against the flat rate and the ceiling, and how sure the gain is."""
    policy = dynamic_policy(result.offers)
    of_best = _share_words(ceiling)
    if not policy:
        return "These ways to price bookings faced the same drivers on the same days.", ""
    subject, rival = spelled_out(policy), "the best flat rate"
    if isinstance(result.problem.market, SiteMarket):
        subject, rival = f"With bookings, {subject}", "the booked flat rate"
    if "flat" not in result.offers:
        return f"{subject} earns {of_best}." if of_best else f"{subject} was run without a flat rate to compare.", ""
    units = Units.of(result.problem)
    verb = _earn(units)[1]
    gain, share = result.scores.gain(policy), result.scores.gain_percent(policy)
    amount = _more_or_less(gain, share, units)
    ends = interval(gain) if math.isnan(share.mean) else interval(share, 1, "%")
    days = counted(len(result.days), "day")
    if gain.above_zero or gain.below_zero:
        rest = f", {'and' if gain.above_zero else 'but'} {of_best}" if of_best else ""
        how_sure = f"{POLICY[policy].name} and the flat rate were compared on {days} ({ends})."
        return f"{subject} {verb} {amount} than {rival}{rest}.", how_sure
    if not gain.mean or abs(share.mean) < _SAME_PERCENT:
        amount = f"the same {units.goal}"
    rest = f", though it {verb} {of_best}" if of_best else ""
    how_sure = f"Compared with the flat rate over {days}, {POLICY[policy].name} brought {amount} ({ends})."
    return f"{subject} is not shown to beat {rival}{rest}.", how_sure


def before_fixed_costs(settings: Settings) -> str:
    """To follow a daily profit, or a percent of one. Empty where that is all the profit that the accounts know."""
    return ", before fixed costs" if settings.fixed_cost and settings.effective_objective == "profit" else ""


def expected_goal(units: Units, rivals: Rivals | None) -> str:
    """What `expected_by_policy` counts. It bears the peak charge only where it takes the advice's figure."""
    if rivals or units.objective != "profit":
        return units.daily_goal
    return f"profit{units.before_monthly_costs}"


def against_no_bookings(rivals: Rivals, units: Units, settings: Settings) -> str:
    lead, verb = rivals.lead, _earn(units)[0]
    if not (lead.above_zero or lead.below_zero):
        return f"Bookings for everyone are not shown to beat {_NO_BOOKINGS}."
    amount = _more_or_less(lead, rivals.booked.percent_over(rivals.flat), units)
    return f"Bookings for everyone {verb} {amount} than {_NO_BOOKINGS}{before_fixed_costs(settings)}."


def distance_sentence(result: Result, rivals: Rivals | None, distance: Distance | None) -> str:
    """How far drivers would have to move for bookings to win. Empty while that is not worked out."""
    if rivals and rivals.lead.above_zero:
        if result.problem.flex_slots:
            minutes = result.problem.flex_slots * result.problem.grid.slot_minutes
            return f"This assumes that every driver will start up to {minutes} minutes earlier or later."
        return "No driver has to move to another time for bookings to win."
    if distance is None:
        return ""
    if distance.enough is None:
        return (
            "Bookings are not shown to win even if every driver were willing to start up to "
            f"{distance.too_short} minutes earlier or later."
        )
    shorter = f"; {distance.too_short} minutes is not shown to be enough" if distance.too_short else ""
    return (
        f"Bookings would win if every driver were willing to start up to {distance.enough} minutes earlier or "
        f"later{shorter}."
    )


def _differences(result: Result, policy: str) -> tuple[list[str], list[str]]:
    """What the policy does better than the flat rate and what it does worse, where it differs notably."""
    summary = result.scores.summary()
    own, flat = summary.loc[policy], summary.loc["flat"]
    better: list[str] = []
    worse: list[str] = []

    lost = "willing_turned_away" if isinstance(result.problem.market, SiteMarket) else "turned_away"
    fewer = flat[lost] - own[lost]
    if abs(fewer) >= max(_NOTABLE_DRIVERS, _NOTABLE_SHARE_OF_DRIVERS * flat[lost]):
        how_many = f"{fewer / flat[lost]:.0%} fewer" if fewer > 0 else "more"
        words = f"turns away {how_many} drivers"
        (better if fewer > 0 else worse).append(words)

    more_hours = own["utilization_h"] - flat["utilization_h"]
    if abs(more_hours) > _NOTABLE_SHARE * flat["utilization_h"]:
        how_much = f"{abs(more_hours) / flat['utilization_h']:.0%} " if flat["utilization_h"] else ""
        words = f"sells {how_much}{'more' if more_hours > 0 else 'less'} charger time"
        (better if more_hours > 0 else worse).append(words)

    dearer = own["mean_rate"] - flat["mean_rate"]
    if abs(dearer) > _NOTABLE_SHARE * flat["mean_rate"] > 0:
        words = (
            f"has an average price that is {abs(dearer) / flat['mean_rate']:.0%} {'higher' if dearer > 0 else 'lower'}"
        )
        (better if dearer > 0 else worse).append(words)
    return better, worse


def why_sentence(result: Result) -> str:
    """What the dynamic policy did differently from the flat rate in this run."""
    policy = dynamic_policy(result.offers)
    if not policy or "flat" not in result.offers:
        return ""
    name = POLICY[policy].name
    method = f"{name} prices each booking by how scarce the chargers are likely to be."
    better, worse = _differences(result, policy)
    if not (better or worse):
        return f"{method} Here it sells about as many hours as the flat rate, at about the same average price."
    if better and result.scores.gain(policy).above_zero:
        despite = f", although it {listed(worse)}" if worse else ""
        return f"{method} It beats the flat rate because it {listed(better)}{despite}."
    return f"{method} Compared with the flat rate, it {listed(better + worse)}."


def rounded_up(ceiling: float) -> str:
    digits = 0 if abs(ceiling) >= 100 else 2
    return number(math.ceil(ceiling * 10**digits) / 10**digits, digits)


def ceiling_sentence(result: Result, ceiling: Ceiling | None) -> str:
    """What the ceiling is, or why there can be none. Empty while it is not worked out."""
    if not ceiling:
        return out_of_reach(result.problem) or ""
    if not ceiling.holds:
        return BROKEN_CEILING
    units = Units.of(result.problem)
    most = ""
    if units.priced or units.objective == "utilization":
        of_profit = " of profit" if units.objective == "profit" else ""
        before = units.before_monthly_costs if of_profit else ""
        most = f" than {rounded_up(ceiling.value)}{spaced(units.value)}{of_profit} a day{before}"
    given = ""
    if ceiling.given_days:
        given = f", given what drivers on contract book on {counted(ceiling.days, 'simulated day')}"
    proven = (
        "The ceiling is proven: with these timeslots and price limits, no pricing of bookings can expect "
        f"more{most}{given}."
    )
    if not isinstance(result.problem.market, SiteMarket):
        return proven
    return f"{proven} It does not limit a site that takes no bookings."


def share_sentence(ceiling: Ceiling | None) -> str:
    of_best = _share_words(ceiling)
    return f"{POLICY[ceiling.policy].name} earns {of_best}." if ceiling and ceiling.policy and of_best else ""


def yardstick_meanings(result: Result, ceiling: Ceiling | None) -> str:
    """What the oracle and the ceiling are, as far as they are shown."""
    oracle = GLOSSES["oracle"] if "oracle" in result.offers else ""
    if not (ceiling and ceiling.holds):
        return oracle
    if oracle:
        return f"{oracle} {GLOSSES['ceiling']}"
    return "The ceiling is the most that any pricing of bookings could expect."


def bars_caveats(advice: Advice | None, ceiling: Ceiling | None) -> str:
    """Where a bar differs from the same option's figure in the advice, why."""
    rivals = rivals_of(advice)
    if advice is None or rivals is None:
        return ""
    held_back = cut_off = peak = ""
    if advice.options["flat"].value < rivals.flat.value:
        held_back = "The best flat price goes further than the price that we advise, and is riskier."
    if ceiling and ceiling.holds and rivals.booked_before_peak > ceiling.value:
        cut_off = "The estimate for bookings passes the ceiling by chance, so their bar stops at the ceiling."
    if rivals.booked_peak_cost:
        peak = "The bars are after the peak charge, and MCTS's gain over the booked flat rate in percent is before it."
    if rivals.booked_peak_cost and ceiling and ceiling.holds:
        peak += " The ceiling's bar is before it too."
    return sentences(held_back, cut_off, peak)
