"""Bookings beside walk-ins, in words. The page, the report and the command line all say these."""

from __future__ import annotations

import math

import pandas as pd

from dashboard.words.booking_fee import ROUNDS_TO_NOTHING, steep_fee_sentence
from dashboard.words.wording import Units, bracketed, counted, drivers_a_day, number, per, rough, sentences, spaced
from dashboard.words.yardsticks import before_fixed_costs, spelled_out
from pricing_core.mixed import BEST_FLAT, NO_BOOKINGS, FlatFee, MixedResult
from pricing_core.statistics import Estimate

FEE_POLICY = {
    NO_BOOKINGS: "No bookings",
    "flat": "Flat fee",
    BEST_FLAT: "Best flat fee",
    "mcts": "MCTS",
    "oracle": "Oracle",
}
_LATE = "over 5 minutes"


def _money(amount: float, units: Units) -> str:
    return f"{number(amount)}{spaced(units.money)}"


def _yearly(amount: float, units: Units, signed: bool = True) -> str:
    return f"{number(rough(amount), 0, signed)}{spaced(units.money)}"


def break_even_sentence(found: FlatFee, units: Units) -> str:
    share = found.break_even_share_of_bill
    if share is None:
        return "Too few drivers book here to tell at what fee bookings break even."
    least = share if found.break_even_fee is None else found.break_even_fee
    if least < ROUNDS_TO_NOTHING:
        return f"Bookings beside walk-ins lose no {found.measure} here, so they break even at any fee."
    if found.break_even_fee is None:
        return f"Bookings beside walk-ins break even at a fee of {share:.0%} of a usual bill."
    return f"Bookings beside walk-ins break even at a fee of {_money(found.break_even_fee, units)} for each booking."


def gain_sentence(found: FlatFee, units: Units) -> str:
    """What the given fee does to the year."""
    gain = found.yearly_gain
    if gain is None:
        return "That cannot be given in money, because today's price is not known."
    at_the_fee = f"At a fee of {_money(found.terms.fee, units)}"
    if not (gain.above_zero or gain.below_zero):
        return f"{at_the_fee} they are not shown to change {found.measure}."
    assuming = f"assuming that {found.terms.share:.0%} of drivers will pay that to book"
    verb = "add" if gain.above_zero else "lose"
    amount = _yearly(abs(gain.mean), units, signed=False)
    change = f"{at_the_fee} they {verb} {amount} of {found.measure} a year, {assuming}."
    return sentences(change, steep_fee_sentence(found.terms))


def lead_sentences(found: FlatFee, units: Units) -> str:
    return sentences(break_even_sentence(found, units), gain_sentence(found, units) if found.bookings else "")


def effect_cards(found: FlatFee, units: Units) -> list[tuple[str, str, str]]:
    """For each: what it is, the figure, and what to set it against."""
    before, after = found.before, found.after
    cards = []
    if (gain := found.yearly_gain) is not None:
        assuming = f"if {found.terms.share:.0%} book, which is an assumption"
        cards.append((f"Change in {found.measure} a year", _yearly(gain.mean, units), assuming))
    return [
        *cards,
        (
            "Average wait of a walk-in",
            f"{after.walk_in_wait_min:.1f} min",
            f"{before.walk_in_wait_min:.1f} min without bookings",
        ),
        (
            "Walk-ins who give up and leave",
            f"{after.walk_in_left_share:.1%}",
            f"{before.walk_in_left_share:.1%} without bookings",
        ),
        (
            f"Bookers kept waiting {_LATE}",
            f"{after.late_share:.1%}",
            f"of {drivers_a_day(after.bookings)} bookings a day",
        ),
    ]


def effect_sentences(found: FlatFee) -> str:
    """What `effect_cards` says about drivers, for a report."""
    before, after = found.before, found.after
    return (
        f"Walk-ins wait {after.walk_in_wait_min:.1f} minutes on average, against {before.walk_in_wait_min:.1f} without "
        f"bookings, and {after.walk_in_left_share:.1%} of them leave, against {before.walk_in_left_share:.1%}. There "
        f"are {drivers_a_day(after.bookings)} bookings a day, and {after.late_share:.1%} of bookers wait {_LATE}."
    )


def terms_sentences(found: FlatFee, units: Units) -> str:
    terms = found.terms
    how_sure = ""
    if found.break_even_fee is not None and found.break_even_range:
        low, high = found.break_even_range
        how_sure = f"The luck of the simulated days could put it anywhere from {number(low)} to {_money(high, units)}."
        if high < 0:
            how_sure += (
                " It is below zero because bookers wait for their charger instead of giving up, which here keeps the "
                "chargers busy for longer than the holds leave them empty."
            )
    return sentences(
        f"It is an assumption that {terms.share:.0%} of drivers would book. The site keeps today's prices, takes at "
        f"most {counted(terms.bookable, 'booking')} at once, and holds a charger for up to "
        f"{counted(terms.hold_minutes, 'minute')} before each.",
        f"The break-even fee is what a driver must pay to make up for the {found.measure} lost by taking bookings.",
        how_sure,
    )


def _year_of(mixed: MixedResult, daily: Estimate) -> Estimate:
    return daily.times(mixed.site.demand.days_per_year)


def _best_flat(mixed: MixedResult) -> str:
    """The tuned fee was chosen on other days, so the given one may well earn more than it."""
    if mixed.best_flat_fee is not None and mixed.gain(BEST_FLAT, "flat").mean > 0:
        return BEST_FLAT
    return "flat"


def mcts_sentence(mixed: MixedResult, units: Units) -> str:
    """MCTS against the best flat fee, so that it gets no credit for a fee that was merely set too low or too high."""
    if "mcts" not in mixed.names:
        return "Every booking pays the same flat fee here."
    subject = f"{spelled_out('mcts')}, which sets a fee for each booking,"
    over = _best_flat(mixed)
    rival = f"the {FEE_POLICY[over].lower()}"
    fee = mixed.best_flat_fee if over == BEST_FLAT else mixed.terms.fee
    if units.priced and fee is not None:
        rival += f" of {_money(fee, units)}"
    gain, measure = mixed.gain("mcts", over), mixed.flat_fee.measure
    if not (gain.above_zero or gain.below_zero):
        return f"{subject} is not shown to earn more than {rival}."
    site = mixed.policies["flat"]
    whole = abs(site.margin if measure == "profit" else site.revenue)
    percent = 100 * abs(gain.mean) / whole if whole else math.inf
    size = f"{number(percent, 1)}% of the site's {measure}{before_fixed_costs(mixed.site.settings)}"
    if units.priced:
        size = f"{_yearly(abs(_year_of(mixed, gain).mean), units, signed=False)} a year, or {size}"
    if gain.below_zero:
        return f"{subject} earns less than {rival}: it loses {size}."
    if percent < mixed.site.settings.margin_percent:
        return f"{subject} adds little to {rival}: {size}."
    return f"{subject} earns more than {rival}: it adds {size}."


def yearly_gains(mixed: MixedResult) -> dict[str, Estimate]:
    """What each way to set the fee adds in a year to taking no bookings."""
    names = [name for name in FEE_POLICY if name in mixed.played and name != NO_BOOKINGS]
    if BEST_FLAT in names and _best_flat(mixed) != BEST_FLAT:
        names.remove(BEST_FLAT)
    return {name: _year_of(mixed, mixed.gain(name, NO_BOOKINGS)) for name in names}


def gain_heading(found: FlatFee, units: Units) -> str:
    return f"Change in {found.measure} ({per(units.money, 'year')})"


def fee_policy_table(mixed: MixedResult, units: Units) -> pd.DataFrame:
    gains = {NO_BOOKINGS: 0.0} | {name: gain.mean for name, gain in yearly_gains(mixed).items()}
    rows = []
    for name, site in ({NO_BOOKINGS: mixed.flat_fee.before} | mixed.policies).items():
        row: dict[str, object] = {"How the fee is set": FEE_POLICY[name]}
        if units.priced:
            row[gain_heading(mixed.flat_fee, units)] = round(rough(gains[name]))
            row[f"Average fee{bracketed(units.money)}"] = round(site.mean_fee, 2) if site.bookings else math.nan
        row["Bookings a day"] = round(site.bookings, 1)
        row["Average wait of a walk-in (min)"] = round(site.walk_in_wait_min, 1)
        row["Walk-ins who leave (%)"] = round(100 * site.walk_in_left_share, 1)
        row[f"Bookers who wait {_LATE} (%)"] = round(100 * site.late_share, 1) if site.bookings else math.nan
        rows.append(row)
    return pd.DataFrame(rows)


def shares_table(table: pd.DataFrame, found: FlatFee, units: Units) -> pd.DataFrame:
    """The shares who book, crossed with the most bookings at once."""
    shown = {
        "Assumed share who book": table["share"].map("{:.0%}".format),
        "Most bookings at once": table["bookable"],
    }
    if units.priced:
        shown[f"Break-even fee{bracketed(units.money)}"] = table["break_even_fee"].clip(lower=0).round(2) + 0.0
        shown[gain_heading(found, units)] = table["yearly_gain"].map(rough).round() + 0.0
    shown["Bookings a day"] = table["bookings"].round(1)
    shown["Walk-ins who leave (%)"] = (100 * table["walk_in_left_share"]).round(1)
    shown[f"Bookers who wait {_LATE} (%)"] = (100 * table["late_share"]).round(1)
    return pd.DataFrame(shown).reset_index(drop=True)


def shares_sentence(table: pd.DataFrame, units: Units) -> str:
    fees = table["break_even_fee"].dropna().clip(lower=0)
    crossed = "If 10% to 30% of drivers book"
    if fees.empty:
        return "This is what bookings do if 10%, 20% or 30% of drivers book."
    if fees.max() < ROUNDS_TO_NOTHING:
        return f"{crossed}, bookings break even at any fee, even if they are free."
    return f"{crossed}, the break-even fee lies between {number(fees.min())} and {_money(fees.max(), units)}."
