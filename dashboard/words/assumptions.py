"""What a result rests on, in words."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from dashboard.words.demand import fault_sentence, growth_words, vat_side
from dashboard.words.drivers import contract_sentence, export_average_sentence
from dashboard.words.fees import fees_words, form_sentence, terms_of
from dashboard.words.posted_prices import bills_by_fees, rates_words
from dashboard.words.sensitivity import sensitivity_sentence
from dashboard.words.setting_phrases import setting_phrase
from dashboard.words.spot_prices import spot_sentence
from dashboard.words.wording import Units, counted, length, listed, number, spaced
from pricing_core import Advice, Demand, Project, Result, Settings
from pricing_core.advice import OWN
from pricing_core.site import Site, is_free, settings_in, spelled_out

NOISE_ONLY = "The intervals allow for chance in the simulation, but not for a wrong assumption."
_COSTS = tuple(name for name in settings_in("cost") if name != "spot_prices")
_RULES = tuple(name for name in (*settings_in("lever"), "no_show_share") if name != "objective")


def settings_sentences(advice: Advice) -> list[str]:
    """The costs and the rules for prices that are set, if any is, and what market prices there are."""
    settings = spelled_out(advice.settings)
    defaults = spelled_out(Settings())

    def phrases(names: tuple[str, ...]) -> str:
        given = [name for name in names if getattr(settings, name) != getattr(defaults, name)]
        return listed(
            [setting_phrase(name, getattr(settings, name), advice.currency, settings.tariff) for name in given]
        )

    said = []
    if costs := phrases(_COSTS):
        on_top = " The market price of energy comes on top." if settings.spot_prices else ""
        said.append(f"We count these costs: {costs}.{on_top}")
    if settings.objective != defaults.objective:
        said.append(f"We look for {setting_phrase('objective', settings.objective, '', settings.tariff)}.")
    if rules := phrases(_RULES):
        said.append(f"We allow for {rules}.")
    market = spot_sentence(settings.spot_prices) if settings.spot_prices else ""
    return [text for text in (" ".join(said), market) if text]


def money_sentence(advice: Advice) -> str:
    """Which side of VAT the figures are on, and today's takings beside the log's."""
    units, vat, billed = Units.of(advice), advice.settings.vat, advice.billed_per_day
    side = {"net": "exclude VAT, as in the export", "gross": "include VAT, as in the export"}
    assert advice.demand is not None
    text = f"Prices and revenue {side.get(advice.demand.amounts or '', 'are as in the export, with any VAT left in')}."
    if advice.price_assumed:
        return ""
    if not advice.demand.price_per_kwh:
        text = "No VAT is taken out of prices or revenue."
    if vat is not None:
        text = f"Prices include {vat:g}% VAT; revenue and profit are without it."
    if billed and advice.simulated_as_billed:
        simulated = number(advice.simulated_as_billed)
        side_billed = vat_side("net" if vat is not None else advice.demand.amounts)
        amount = f"{number(billed)}{spaced(units.money)} a day {side_billed}"
        text += f" As a check, the export billed {amount}, and the model earns {simulated} on the same days"
        ahead = number(advice.options[advice.baseline].revenue)
        text += f" ({ahead} with the year ahead's drivers)." if export_average_sentence(advice) else "."
    return text


def _of_demand(advice: Advice, demand: Demand) -> Iterator[str]:
    settings = advice.settings
    scaled = f", with demand multiplied by {settings.demand_scale:g}" if settings.demand_scale != 1 else ""
    rests = f"The yearly figures are estimated from {demand.days_in_service:,} days of the export{scaled}."
    yield f"{rests} {growth_words(demand, settings.yearly_growth)}"
    if demand.downtime_share >= 0.01:
        as_given = replace(settings, price=None) if advice.price_assumed else settings
        yield f"{fault_sentence(demand, as_given)} These figures assume that every charger works."
    if settings.chargers != demand.chargers_today:
        yield f"The site is given {counted(settings.chargers or 0, 'charger')}, not today's {demand.chargers_today}."
    site = Site(demand, settings)
    if site.tariff.fees and site.tariff.per_kwh != 0:
        yield f"Only the price per kWh changes. The fees stay, and count in revenue: {fees_words(site.tariff.fees)}."
    if bills_by_fees(advice):
        yield form_sentence(terms_of(advice), advice.unit)
    yield from filter(None, [contract_sentence(site)])
    if settings.mover_share:
        yield f"We assume that {settings.mover_share:.0%} of drivers will move by up to 2 hours to get a lower price."
    if demand.day_type != "all":
        kind = demand.day_type.replace("weekends", "weekend days")
        yield f"The yearly figures count only the year's {demand.days_per_year:.0f} {kind}."


def lesser_assumptions(advice: Advice) -> Iterator[str]:
    """Those that a reader can do without, and not be misled."""
    if (demand := advice.demand) is None:
        return
    patience = length(max(1, round(demand.patience_min)))
    queue = f"will put up with a wait of {patience} on average" if demand.patience_min else "leave at once"
    yield from filter(None, [export_average_sentence(advice)])
    yield f"Drivers who find the site full {queue}."
    if demand.prices.by_clock:
        yield f"Today's prices change with the time of day, from {rates_words(advice, advice.tariff(advice.baseline))}."
    if not advice.settings.mover_share:
        yield "We assume that no driver will move to another hour to get a lower price."


def assumptions(advice: Advice) -> list[str]:
    return [*main_assumptions(advice), *lesser_assumptions(advice)]


def main_assumptions(advice: Advice) -> list[str]:
    if not advice.demand:
        return ["This is the research paper's example, not a real site.", *settings_sentences(advice)]
    return [
        sensitivity_sentence(advice),
        *filter(None, [money_sentence(advice)]),
        *_of_demand(advice, advice.demand),
        *settings_sentences(advice),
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
            "Charging was free in this export, so it cannot show who would pay. Once you charge for it, you may lose "
            "half of these drivers, which the figures do not allow for: one site that began to charge lost 56% of its "
            "sessions, and another lost none."
        )
    if record and record.only_an_average and not record.by_clock:
        stands_for = "your rates per kWh" if record.tariff and record.tariff.per_kwh else "all that a driver pays"
        yield (
            f"Sessions paid different prices, so today's price per kWh is only an average. Read any advised price as "
            f"an average of {stands_for}."
        )
    simulated, billed = advice.simulated_as_billed, advice.billed_per_day
    if simulated and billed and not advice.price_assumed and abs(simulated / billed - 1) > 0.03:
        yield (
            f"The model's revenue is {simulated / billed - 1:+.0%} off what the export billed on the same days, so the "
            "yearly amounts may be off by as much."
        )


def cautions(project: Project, advice: Advice | None, result: Result | None = None) -> list[str]:
    """The warnings that bear on a result, and so belong beside it."""
    texts = [*price_cautions(advice), *advice.warnings] if advice else []
    texts += [*result.problem.warnings, *result.warnings] if result else []
    texts += [*project.origin.doubts, *(project.demand.doubts if project.demand else ())]
    asked = bool(advice and advice.action == "ask")  # the headline then says so itself
    return [text for text in dict.fromkeys(texts) if not (asked and getattr(text, "flag", "") in ("--price", "--vat"))]
