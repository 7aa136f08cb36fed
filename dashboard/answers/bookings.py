"""Answers about bookings: what they need in order to pay."""

from __future__ import annotations

from dashboard.answers.common import Answer, units_of
from dashboard.charts import whatifs
from dashboard.words.names import option_words
from dashboard.words.settings import setting_label
from dashboard.words.tables import heading, readable
from dashboard.words.wording import number, spaced
from pricing_core import Project, Result
from pricing_core.advice import BOOKED
from pricing_core.booked import dynamic_policy
from pricing_core.studies import TaskRunner, bookings_grid, timestep_cost


def foremost(result: Result) -> tuple[str, ...]:
    """The flat rate, MCTS and the oracle, as far as they were run; failing those, whatever was."""
    wanted = ("flat", dynamic_policy(result.offers) or result.scores.names[0], "oracle")
    return tuple(name for name in result.offers if name in wanted)


def do_they_pay(runner: TaskRunner, project: Project) -> Answer:
    table, units = bookings_grid(runner, project.source, project.settings), units_of(project)
    paying = table[table["advice"] == BOOKED].sort_values(["flex_minutes", "slot_minutes"], ascending=[True, False])
    cell = paying.iloc[0] if len(paying) else table.loc[table["yearly_gain"].idxmax()]
    moving = f"drivers will move by {cell.flex_minutes}" if cell.flex_minutes else "no driver will move"
    where = f"with slots of {cell.slot_minutes} minutes, {'if' if cell.flex_minutes else 'even if'} {moving}"
    message = f"Bookings pay here {where}."
    gain = f"{units.gain(cell.yearly_gain)} a year" if units.priced else f"{number(cell.over_walk_ins, 1, True)}%"
    against = f"{gain} against {option_words(cell.rival)}"
    money = f"They then bring {against}."
    if paying.empty:
        slot, flex = table["slot_minutes"].min(), table["flex_minutes"].max()
        in_doubt = table["over_walk_ins_high"].max() >= project.settings.margin_percent
        pay = "are not shown to pay" if in_doubt else "do not pay"
        message = f"Bookings {pay} here, even with slots of {slot} minutes and drivers who will move by {flex}."
        money = f"At best they bring {against}."
    waiting = f"No booker waits, and {cell.moved_percent:.0f}% move, which is taken to cost them nothing."
    if cell.waited_percent:
        waiting += f" Without bookings {cell.waited_percent:.0f}% wait, for {cell.wait_min:.0f} minutes."
    titles = (
        setting_label("flex_minutes"),
        setting_label("slot_minutes"),
        f"MCTS {heading('over_walk_ins', units).lower()}",
    )
    chart = whatifs.heat_map(table, "flex_minutes", "slot_minutes", "over_walk_ins", titles)
    shown = table.drop(columns=["rival", "waited_percent", "wait_min"])
    return Answer(message, f"{money} {waiting}", chart, readable(shown, units))


def timesteps(runner: TaskRunner, project: Project) -> Answer:
    table, units = timestep_cost(runner, project.source, project.settings), units_of(project)
    fine, coarse = table.iloc[0], table.iloc[-1]
    message = f"{'A' if coarse['change_high'] < 0 else 'No'} cost was shown for the coarsest valid grid."
    detail = (
        f"From ε₂/λ = {fine['relative_error']:.3f} to {coarse['relative_error']:.3f}, MCTS's {units.goal} changes by "
        f"{number(coarse['change'], signed=True)}{spaced(units.value)} a day, of {number(fine['value'])}."
    )
    chart = whatifs.lines(table, "relative_error", "change", "ε₂/λ", heading("change", units), 0)
    return Answer(message, detail, chart, readable(table, units))
