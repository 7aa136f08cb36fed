"""The site as it runs today, and the optional slides on what stands behind the advice."""

from __future__ import annotations

from dataclasses import replace

from dashboard.answers.advice import last_change
from dashboard.answers.common import Answer
from dashboard.answers.growth import how_far_off
from dashboard.charts import demand as demand_charts
from dashboard.report.deck.choice import recommended
from dashboard.report.deck.decision import headline_figures
from dashboard.report.deck.fitting import answer_slides, new_slide
from dashboard.report.slides import Figure, Slide
from dashboard.words.accounts import NO_PROFIT, accounts_sentence, accounts_table, as_in_the_accounts, loss_sentence
from dashboard.words.drivers import export_average_sentence, todays_drivers_sentence
from dashboard.words.posted_prices import bills_by_fees, rates_words
from dashboard.words.tables import fit_table
from dashboard.words.wording import Units, counted, paragraphs
from pricing_core import Advice, Project
from pricing_core.advice import TODAY
from pricing_core.site import Site, is_free
from pricing_core.studies import growth_for_a_change


def _price_sentence(project: Project, advice: Advice) -> str:
    assert advice.demand is not None
    if is_free(advice.demand, project.settings):
        return "Charging is free today."
    if advice.price_assumed:
        return "The records show no price."
    before_vat = " before VAT" if advice.needs_vat else ""
    has_fees = Site(advice.demand, project.settings).tariff.fees and not bills_by_fees(advice)
    fees = ", with fees on top" if has_fees else ""
    return f"Today's price is {rates_words(advice, advice.tariff(TODAY))}{before_vat}{fees}."


def today_slides(project: Project, advice: Advice) -> list[Slide]:
    demand = advice.demand
    assert demand is not None
    accounts = advice.accounts[TODAY]
    figures = headline_figures(advice, advice.options[TODAY], accounts, is_a_change=False)
    knows_money = not (advice.price_assumed or advice.needs_vat)
    cautions = [Units.of(advice).profit_note] if knows_money else []
    if knows_money and advice.settings.has_energy_cost:
        revenue = as_in_the_accounts(advice, accounts.revenue or 0.0)
        figures = (Figure("Revenue a year", revenue, figures[0].remark), *figures)
    elif knows_money:
        cautions.append(NO_PROFIT)
    points = (
        f"The site has {counted(advice.settings.chargers or 0, 'charger')}. {_price_sentence(project, advice)}",
        f"The figures are a forecast for the year ahead. The chart shows the average of the "
        f"{counted(demand.days_in_service, 'day')} on record, when demand may have been different.",
        "Drivers who leave are not recorded, so their number is an estimate.",
    )
    sheets = {"Demand": fit_table(demand)}
    if knows_money:
        table = accounts_table(advice)
        if recommended(project):  # whose own slides set it beside today
            sheets["Accounts today"] = table.iloc[:, :2]
        else:
            sheets["Accounts"] = table
    slide = new_slide(
        "The site today",
        todays_drivers_sentence(advice),
        points,
        figures,
        demand_charts.fates(demand),
        cautions=tuple(filter(None, cautions)),
        notes=paragraphs(
            accounts_sentence(advice) if knows_money else "",
            loss_sentence(advice) if knows_money else "",
            export_average_sentence(advice),
        ),
        sheets=sheets,
    )
    return [slide]


def last_change_slides(project: Project, advice: Advice) -> list[Slide]:
    """The chart shows every week, so their table is only in the workbook."""
    found = last_change(advice)
    if found is None or found.table is None:
        return finding_slides(advice, found)
    first, *rest = finding_slides(advice, replace(found, table=None))
    return [replace(first, sheets={found.name: found.table}), *rest]


def growth_remark(project: Project, advice: Advice) -> str:
    """Where no change pays, how much demand would have to grow for one to."""
    if advice.demand is None or advice.action != "keep" or advice.option != TODAY:
        return ""
    return how_far_off(advice, growth_for_a_change(advice.demand, project.settings))


def finding_slides(advice: Advice, finding: Answer | None) -> list[Slide]:
    return answer_slides(finding, [Units.of(advice).profit_note])
