"""What a result rests on, in words."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from dashboard.words.demand import fault_sentence, growth_words
from dashboard.words.drivers import contract_sentence
from dashboard.words.fees import fees_words
from dashboard.words.options import rates_words
from dashboard.words.settings import setting_words
from dashboard.words.spot_prices import spot_sentence
from dashboard.words.wording import Units, counted, drivers_a_day, length, number, price, spaced
from pricing_core import Advice, Demand, Project, Result, Settings
from pricing_core.advice import OWN
from pricing_core.site import Site, is_free, setting_text, settings_in, spelled_out, with_vat

NOISE_ONLY = "Intervals cover simulation noise only, not the assumptions."
_LEVERS = tuple(name for name in (*settings_in("lever", "cost"), "no_show_share") if name != "spot_prices")


def demand_sentence(demand: Demand) -> str:
    lost = sum(demand.evidence.left_by_hour) if demand.evidence.left_by_hour else None
    lost = demand.willing_per_day - demand.sessions_per_day if lost is None else lost
    full = {1: "the charger", 2: "both chargers"}.get(demand.chargers_today, f"all {demand.chargers_today} chargers")
    if demand.charger_record and demand.charger_record.outages:
        full = "every working charger"
    digits = 0 if demand.sessions_per_day >= 10 else 1
    charged, left = round(demand.sessions_per_day, digits), round(max(lost, 0), digits)
    waited = f" ({demand.waited_share:.0%} of them after a wait)" if demand.waited_share >= 0.005 else ""
    text = f"On the log's average day, {number(charged, digits)} drivers charged{waited}"
    if left:
        text += f" and an estimated {number(left, digits)} found {full} taken, and left"
        text += f": {number(charged + left, digits)} in all."
    else:
        text += f", and hardly any found {full} taken."
    today = (
        f"At today's price and level of demand, {drivers_a_day(demand.willing_per_day)} a day are willing to charge."
    )
    return f"{text} {today}"


def levers(settings: Settings) -> list[str]:
    """A sentence on the levers that are set, if any is, and what market prices there are."""
    settings = spelled_out(settings)
    defaults = spelled_out(Settings())
    values = {name: getattr(settings, name) for name in _LEVERS if getattr(settings, name) != getattr(defaults, name)}
    listed = "; ".join(f"{setting_words(name)} {setting_text(value)}" for name, value in values.items())
    said = [f"Levers in force: {listed}."] if values else []
    if settings.spot_prices:
        said.append(spot_sentence(settings.spot_prices))
    return said


def sensitivity_sentence(advice: Advice) -> str:
    found, demand = advice.sensitivity, advice.demand
    assert found is not None and demand is not None
    site, lost = Site(demand, advice.settings), f"loses {found.value:g}% of drivers ({found.low:g}% to {found.high:g}%)"
    if found.at_price is None:
        rivals = "" if site.going_rate is None else f", with rivals at {price(advice.settings.going_rate or 0)}"
        return f"Price sensitivity is assumed{rivals}: 10% dearer {lost}."
    than, now = price(float(f"{with_vat(found.at_price, demand, advice.settings):.3g}")), ""
    if found.indexed:
        than = f"{found.at_price:.0f}% of today's price"
    if abs((today := site.response.lost_at_a_tenth_more(site.today_rate)) - found.value) >= 1:
        now = f" At today's price, that comes to {today:.0f}%."
    return f"Price sensitivity is measured: 10% dearer than {than} {lost}.{now}"


def money_sentence(advice: Advice) -> str:
    """Which side of VAT the figures are on, and today's takings beside the log's."""
    units, vat, billed = Units.of(advice), advice.settings.vat, advice.billed_per_day
    side = {"net": "exclude VAT, as in the file", "gross": "include VAT, as in the file"}
    assert advice.demand is not None
    text = f"Prices and revenue {side.get(advice.demand.amounts or '', 'are as in the file, with any VAT left in')}."
    if advice.price_assumed:
        return ""
    if not advice.demand.price_per_kwh:
        text = "No VAT is taken out of prices or revenue."
    if vat is not None:
        text = f"Prices include {vat:g}% VAT; revenue and profit are without it."
    if billed and advice.simulated_as_billed:
        simulated = number(advice.simulated_as_billed)
        amount = number(billed) + spaced(units.money)
        text += f" The log billed {amount} a day; on the same days the model earns {simulated}."
    return text


def _of_demand(advice: Advice, demand: Demand) -> Iterator[str]:
    settings = advice.settings
    scaled = f", scaled by {settings.demand_scale:g}" if settings.demand_scale != 1 else ""
    patience = length(max(1, round(demand.patience_min)))
    queue = f"will put up with a wait of {patience} on average" if demand.patience_min else "leave at once"
    rests = f"Yearly figures rest on {demand.days_in_service:,} days of log{scaled}."
    yield f"{rests} {growth_words(demand, settings.yearly_growth)}"
    yield f"Drivers who find the site full {queue}."
    if demand.downtime_share >= 0.01:
        as_given = replace(settings, price=None) if advice.price_assumed else settings
        yield f"{fault_sentence(demand, as_given)} The figures here take all to work."
    if settings.chargers != demand.chargers_today:
        yield f"The site is given {counted(settings.chargers or 0, 'charger')}, not today's {demand.chargers_today}."
    if demand.prices.by_clock:
        yield f"Today's prices follow the clock, from {rates_words(advice, advice.tariff(advice.baseline))}."
    site = Site(demand, settings)
    if site.tariff.fees and site.tariff.per_kwh != 0:
        yield f"Prices are rates per kWh. The fees stay, and count in revenue: {fees_words(site.tariff.fees)}."
    yield from filter(None, [contract_sentence(site)])
    movers = f"{settings.mover_share:.0%} of walk-ins will" if settings.mover_share else "No walk-in will"
    yield f"{movers} move to a cheaper hour{', by up to 2 hours' * bool(settings.mover_share)}."
    if demand.day_type != "all":
        kind = demand.day_type.replace("weekends", "weekend days")
        yield f"A year counts only its {demand.days_per_year:.0f} {kind}."


def assumptions(advice: Advice) -> list[str]:
    settings = advice.settings
    if not advice.demand:
        return ["This is the paper's research instance, not a real site.", *levers(settings)]
    return [
        sensitivity_sentence(advice),
        *filter(None, [money_sentence(advice)]),
        *_of_demand(advice, advice.demand),
        *levers(settings),
    ]


def price_cautions(advice: Advice) -> Iterator[str]:
    record = advice.demand and advice.demand.prices
    today_profit, new_profit = (
        advice.accounts[key].profit if advice.accounts else 0 for key in (advice.baseline, advice.followed)
    )
    if advice.objective != "profit" and advice.settings.has_energy_cost and (new_profit or 0) < (today_profit or 0):
        loss = Units.of(advice).money_amount((today_profit or 0) - (new_profit or 0))
        yield f"These prices are best for {Units.of(advice).goal}, and would lower profit by {loss} a year."
    would_charge = not advice.price_assumed or OWN in advice.options
    told_free = advice.decision is not None and advice.decision.reason == "free"
    if advice.demand and would_charge and (told_free or is_free(advice.demand, Settings())):
        yield (
            "Charging was free in this log, which says nothing of who would pay. The figures take no more drivers to "
            "come, and far fewer may: one site that began to charge lost 56% of its sessions, and another none."
        )
    if record and record.only_an_average and not record.by_clock:
        stands_for = "the rate" if record.tariff and record.tariff.per_kwh else "all that a driver pays"
        yield f"Today's price per kWh is only an average of different ones. Advised prices stand for {stands_for}."
    simulated, billed = advice.simulated_as_billed, advice.billed_per_day
    if simulated and billed and not advice.price_assumed and abs(simulated / billed - 1) > 0.03:
        yield f"On the same days, simulated revenue is {simulated / billed - 1:+.0%} off what the log billed."


def cautions(project: Project, advice: Advice | None, result: Result | None = None) -> list[str]:
    """The warnings that bear on a result, and so belong beside it."""
    texts = [*price_cautions(advice), *advice.warnings] if advice else []
    texts += [*result.problem.warnings, *result.warnings] if result else []
    texts += [*project.origin.doubts, *(project.demand.doubts if project.demand else ())]
    asked = bool(advice and advice.action == "ask")  # the headline then says so itself
    return [text for text in dict.fromkeys(texts) if not (asked and getattr(text, "flag", "") in ("--price", "--vat"))]
