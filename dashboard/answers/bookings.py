"""Answers about bookings: what they need in order to pay."""

from __future__ import annotations

from dashboard.answers.common import Answer, units_of
from dashboard.charts import whatifs
from dashboard.words.names import option_words
from dashboard.words.settings import setting_label
from dashboard.words.tables import heading, readable
from dashboard.words.wording import number, paragraphs, sentences, spaced
from pricing_core import Project, Result
from pricing_core.advice import BOOKED
from pricing_core.booked import dynamic_policy
from pricing_core.studies import TaskRunner, bookings_grid, timestep_cost

_BOOKING_WORDS = "A timeslot is the block of time in which bookings are sold, and MCTS is the search that prices each."
_PERCENT_OF = "Each percent compares a day's earnings before fixed costs."


def foremost(result: Result) -> tuple[str, ...]:
    """The flat rate, MCTS and the oracle, as far as they were run; failing those, whatever was."""
    wanted = ("flat", dynamic_policy(result.offers) or result.scores.names[0], "oracle")
    return tuple(name for name in result.offers if name in wanted)


def do_they_pay(runner: TaskRunner, project: Project) -> Answer:
    table, units = bookings_grid(runner, project.source, project.settings), units_of(project)
    paying = table[table["advice"] == BOOKED].sort_values(["flex_minutes", "slot_minutes"], ascending=[True, False])
    cell = paying.iloc[0] if len(paying) else table.loc[table["yearly_gain"].idxmax()]
    moving = "even if no driver will move to another time"
    if cell.flex_minutes:
        moving = f"if drivers will move their start by {cell.flex_minutes} minutes"
    message = f"Bookings for everyone would pay here {moving}."
    gain = f"{units.gain(cell.yearly_gain)} a year" if units.priced else f"{number(cell.over_walk_ins, 1, True)}%"
    against = f"{gain} compared with {option_words(cell.rival)} and no bookings"
    money = f"With timeslots of {cell.slot_minutes} minutes, they then bring {against}."
    if paying.empty:
        slot, flex = table["slot_minutes"].min(), table["flex_minutes"].max()
        in_doubt = table["over_walk_ins_high"].max() >= project.settings.margin_percent
        pay = "are not shown to pay" if in_doubt else "do not pay"
        message = f"Bookings for everyone {pay} here, even if drivers will move their start by {flex} minutes."
        money = f"We tried timeslots as short as {slot} minutes. At best they bring {against}."
    waiting = "No booker waits."
    if cell.flex_minutes:
        waiting = (
            f"No booker waits, but {cell.moved_percent:.0f}% start at another time, and we assume they do not mind."
        )
    if cell.waited_percent:
        waiting += f" Without bookings {cell.waited_percent:.0f}% of drivers wait, for {cell.wait_min:.0f} minutes."
    titles = (
        setting_label("flex_minutes"),
        setting_label("slot_minutes"),
        f"MCTS {heading('over_walk_ins', units).lower()}",
    )
    chart = whatifs.heat_map(table, "flex_minutes", "slot_minutes", "over_walk_ins", titles)
    shown = table.drop(columns=["rival", "waited_percent", "wait_min"])
    detail = paragraphs(sentences(money, _BOOKING_WORDS, waiting), _PERCENT_OF if project.settings.fixed_cost else "")
    return Answer(message, detail, chart, readable(shown, units))


def timesteps(runner: TaskRunner, project: Project) -> Answer:
    table, units = timestep_cost(runner, project.source, project.settings), units_of(project)
    fine, coarse = table.iloc[0], table.iloc[-1]
    effect = "lowers" if coarse["change_high"] < 0 else "is not shown to lower"
    message = f"Planning the prices of bookings more coarsely {effect} the {units.goal}."
    detail = (
        "MCTS is the search that prices each booking, and ε₂/λ is the share of requests that its plan overlooks. As "
        f"that share grows from {fine['relative_error']:.3f} to {coarse['relative_error']:.3f}, a day's {units.goal} "
        f"of {number(fine['value'])}{spaced(units.value)} changes by {number(coarse['change'], signed=True)}."
    )
    chart = whatifs.lines(table, "relative_error", "change", "ε₂/λ", heading("change", units), 0)
    return Answer(message, detail, chart, readable(table, units))
