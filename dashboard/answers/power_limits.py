"""Would a cap on the site's power pay, or a bigger connection?"""

from __future__ import annotations

from dashboard.answers.common import Answer, units_of
from dashboard.charts.power_limits import profit_by_limit
from dashboard.words.accounts import accounts_decimals
from dashboard.words.power_limits import limit_name, limits_detail, limits_lead, limits_table
from dashboard.words.wording import listed
from pricing_core import Project
from pricing_core.project import Scenario
from pricing_core.studies import LimitYear, TaskRunner, compare_power_limits


def _as_a_scenario(year: LimitYear) -> Scenario:
    name = "No power limit" if year.limit_kw is None else f"A limit of {limit_name(year)}"
    return Scenario(name).with_settings(power_limit=year.limit_kw)


def best_power_limit(runner: TaskRunner, project: Project) -> Answer:
    if project.demand is None:
        message = "A power limit can be tried only at a site."
        return Answer(message, "The research paper's example says nothing of power.", None, None)
    if project.demand.power is None:
        message = "Power limits cannot be compared, because the site's power is not known."
        return Answer(message, "It is worked out from an export that gives each session's energy.", None, None)
    units = units_of(project)
    known = {"today's price": units.priced, "the energy cost": project.settings.has_energy_cost}
    if missing := [name for name, is_known in known.items() if not is_known]:
        message = f"Power limits are compared by profit, which needs {listed(missing)}."
        detail = "The comparison also needs the peak charge, if the electricity bill has one."
        return Answer(message, detail, None, None)
    found = compare_power_limits(runner, project.demand, project.settings)
    return Answer(
        limits_lead(found, units),
        limits_detail(found, units),
        profit_by_limit(found, units),
        limits_table(found, units, accounts_decimals(found.advice)),
        scenario=_as_a_scenario(found.best) if found.best else None,
    )
