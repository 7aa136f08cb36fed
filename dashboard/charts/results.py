"""One simulation's policies, side by side."""

from __future__ import annotations

import altair as alt

from dashboard.charts import BLUE, Chart, named, once_per_result, policy_colours, rows, rows_height
from dashboard.charts.bars import bar_chart
from dashboard.charts.series import Bars, Series
from dashboard.words.beside_walk_ins import FEE_POLICY, gain_heading, yearly_gains
from dashboard.words.names import CEILING_LOOK, NO_BOOKINGS_LOOK, POLICY, Look
from dashboard.words.wording import Units, counted, number, per, rough
from dashboard.words.yardsticks import expected_goal, rounded_up
from pricing_core import Result
from pricing_core.ceiling import Ceiling
from pricing_core.mixed import BEST_FLAT, MixedResult
from pricing_core.studies import Rivals, expected_by_policy

_WHOLE_FROM = 100  # the smallest bar, from which figures have no decimals
_EXPLAINED = {
    CEILING_LOOK.name: "Ceiling: the most bookings could earn",
    POLICY["oracle"].name: "Oracle: knows what each would pay",
}


def _labelled_bars(looks: list[Look], values: list[float], labels: list[str], title: str) -> Chart:
    names = [_EXPLAINED.get(look.name, look.name) for look in looks]
    series = Series(title, values, BLUE, labels, colours=[look.colour for look in looks])
    return bar_chart(Bars(names, [series], title), row_px=21, margin_px=40)


@once_per_result
def against_yardsticks(
    result: Result, rivals: Rivals | None, ceiling: Ceiling | None, policies: tuple[str, ...]
) -> Chart:
    """A bar for the best flat price with no bookings and for each policy, with the ceiling before the oracle."""
    units = Units.of(result.problem)
    means = expected_by_policy(result, rivals, ceiling)
    bars = [(POLICY[name], means[name]) for name in policies]
    if ceiling and ceiling.holds:
        bars.insert(-1 if "oracle" in policies else len(bars), (CEILING_LOOK, ceiling.value))
    if rivals:
        bars.insert(0, (NO_BOOKINGS_LOOK, rivals.flat.value))
    looks = [look for look, _ in bars]
    values = [value for _, value in bars]
    unit = per(units.value, "day")
    if not units.priced and units.objective != "utilization":
        first = abs(values[0]) or 1
        values = [100 * value / first for value in values]
        unit = "top bar = 100"
    goal = expected_goal(units, rivals)
    title = f"{goal.capitalize()} ({unit}), mean of {counted(len(result.days), 'day')}"
    if rivals or (ceiling and ceiling.earned):
        title = f"Expected {goal} ({unit})"
    digits = 0 if min(map(abs, values)) >= _WHOLE_FROM else 2
    labels = [
        rounded_up(value) if look is CEILING_LOOK else number(value, digits)
        for look, value in zip(looks, values, strict=True)
    ]
    return _labelled_bars(looks, values, labels, title)


def fee_policies(mixed: MixedResult, units: Units) -> Chart:
    """What each way to set the booking fee adds in a year to taking no bookings."""
    gains = yearly_gains(mixed)
    looks = [POLICY["flat" if name == BEST_FLAT else name]._replace(name=FEE_POLICY[name]) for name in gains]
    values = [rough(gain.mean) for gain in gains.values()]
    labels = [number(value, 0, signed=True) for value in values]
    return _labelled_bars(looks, values, labels, f"{gain_heading(mixed.flat_fee, units)}, against no bookings")


@once_per_result
def spread(result: Result) -> Chart:
    """Half of all days lie in the box, and nine in ten on the line."""
    quantiles = (
        result.scores.daily.groupby("policy", sort=False)["revenue"].quantile([0.05, 0.25, 0.5, 0.75, 0.95]).unstack()
    )
    table = named(
        quantiles.set_axis(["p5", "p25", "median", "p75", "p95"], axis=1)
        .loc[result.scores.names]
        .round(2)
        .reset_index()
    )
    base = alt.Chart(table).encode(rows("policy"), tooltip=list(table.columns))
    colour = policy_colours(result.scores.names, legend=False)
    title = (
        f"Revenue ({per(Units.of(result.problem).money, 'day')}). Dot: median. Box: half of the days. Line: nine in ten"
    )
    line = base.mark_rule(strokeWidth=2).encode(
        alt.X("p5:Q", title=title, scale=alt.Scale(zero=False), axis=alt.Axis(tickCount=8)), colour, x2="p95:Q"
    )
    box = base.mark_bar(size=18).encode(colour, x="p25:Q", x2="p75:Q")
    median = base.mark_point(fill="white", size=90, strokeWidth=2, opacity=1).encode(colour, x="median:Q")
    return (line + box + median).properties(height=rows_height(len(table)))
