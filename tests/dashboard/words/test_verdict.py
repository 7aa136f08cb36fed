"""What the operator is told: the words and figures of each kind of verdict."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from dashboard.charts import advice as charts
from dashboard.charts.series import plots_of
from dashboard.report.tariff import Tariff
from dashboard.words.accounts import accounts_sentence, accounts_table
from dashboard.words.assumptions import assumptions, cautions
from dashboard.words.options import others_sentence
from dashboard.words.review import review_sentences
from dashboard.words.tables import option_table, prices_table, sign_table
from dashboard.words.verdict import verdict
from dashboard.words.wording import Units
from pricing_core import Project, Settings, advise, fit_demand, load_project, read_sessions
from pricing_core.price_effects import Sensitivity
from pricing_core.project import Scenario
from pricing_core.site import Site as SiteModel
from pricing_core.studies import TaskRunner, compare_scenarios
from tests.conftest import FIXTURES, SHARED, skip_unless
from tests.sites import History, Site

YEAR = 365.25


def told(demand, **levers):
    advice = advise(demand, Settings(**levers), bookings=False)
    return advice, verdict(advice)


def amounts(text):
    return [float(each.replace(",", "").replace("−", "-")) for each in re.findall(r"[+−]?\d[\d,]*\.?\d*", text)]


def measured(demand, low, value, high):
    found = Sensitivity(True, value, low, high, "Measured.", demand.price_per_kwh)
    return replace(demand, prices=replace(demand.prices, sensitivity=found))


def bars_of(advice):
    [bars] = plots_of(charts.options(advice))
    [gains] = bars.series
    return pd.DataFrame({"text": gains.labels, "low": gains.low, "high": gains.high}, index=bars.categories)


def cautions_of(advice):
    return " ".join(cautions(Project(demand=advice.demand), advice))


@pytest.fixture(scope="module")
def rise(retail):
    return told(measured(retail, 6, 8, 10), energy_cost=0.3, fixed_cost=4000.0)


@pytest.fixture(scope="module")
def trial(hub):
    return told(hub)


def test_set_gives_the_price_and_a_years_profit_with_its_signed_range(rise):
    advice, words = rise
    rate = advice.tariff("flat").max()
    assert (advice.action, advice.objective) == ("set", "profit")
    assert words.headline == f"Raise the price to {rate:.2f} EUR per kWh, as a first step."
    assert [label for label, _ in words.answers] == ["Price", "Profit", "Drivers", "Risk"]
    assert words.charge.startswith("Today you charge 0.49 EUR per kWh.")
    assert re.fullmatch(
        r"Profit would rise by about [\d,]+ EUR a year \(\+[\d.]+%\), from [\d,]+ to [\d,]+ EUR\. Profit does not .*",
        words.gain,
    )
    today, new = advice.options["today"], advice.options["flat"]
    assert amounts(words.gain)[0] == pytest.approx(YEAR * (new.value - today.value), rel=0.006)
    counts = [today.served, today.lost, new.served, new.lost, new.priced_out]
    assert amounts(words.drivers) == [round(count, 0 if count >= 10 else 1) for count in counts]
    span, follow_up = advice.gain_by_sensitivity, advice.follow_up
    assert amounts(words.risk)[:2] == pytest.approx([YEAR * span.low, YEAR * span.high], rel=0.006)
    assert f"go back if fewer than {follow_up.go_back_sessions:.0f} drivers a day charge" in words.risk
    until = span.pays_until
    assert "would lose 8% of drivers" in words.how_sure[0]
    assert f"as long as a price 10% higher than today's loses fewer than {until:g}% of drivers" in words.how_sure[1]
    assert (until > 10, words.sentences[-1]) == (True, "Next step: set these prices.")
    assert prices_table(advice).iloc[0].tolist() == ["Standard", f"{rate:.2f}", "all day"]
    assert "beyond the evidence" not in cautions_of(advice)


def test_the_tariff_and_the_chart_follow_set(rise):
    advice, _ = rise
    tariff = Tariff.advised(advice)
    assert (tariff.kind, tariff.remarks.endswith("These are the advised prices.")) == ("flat", True)
    bar = bars_of(advice).loc["Advised flat rate"]
    assert [bar.low, bar.high] == pytest.approx(
        [YEAR * advice.gain_by_sensitivity.low, YEAR * advice.gain_by_sensitivity.high]
    )


def test_a_cut_is_set_only_with_a_known_cost(retail):
    sensitive = measured(retail, 26, 28, 30)
    advice, words = told(sensitive, energy_cost=0.02, vat=0)
    assert words.headline.startswith("Lower the price to 0.4")
    assert f"loses more than {advice.gain_by_sensitivity.pays_from:g}% of drivers" in words.how_sure[1]
    advice, words = told(sensitive)
    assert (advice.action, advice.option, advice.gain_by_sensitivity.low > 0) == ("keep", "flat", True)
    assert (
        words.headline == "Keep today's price of 0.49 EUR per kWh: a cut is not safe while the energy cost is unknown."
    )
    assert words.sentences[-1].startswith("Next step: enter the energy cost")
    assert Tariff.advised(advice).prices.max() == Tariff.advised(advice).prices.min() == 0.49


def test_where_no_further_trial_can_tell_a_safe_part_of_the_rise_is_set(village):
    advice, words = told(measured(village, 2, 5, 8), energy_cost=0.15, going_rate=1.0)
    best = advise(measured(village, 5, 5, 5), Settings(energy_cost=0.15, going_rate=1.0), bookings=False)
    assert (advice.action, advice.gain_by_sensitivity.low >= 0) == ("set", True)
    assert 0.55 < advice.tariff("flat").max() < best.tariff("flat").max()
    assert advice.yearly_gain().mean > 0.7 * best.yearly_gain().mean
    assert words.charge.endswith("A larger change may earn more, but it could also lose money.")


def test_a_named_objective_owns_up_to_the_profit_that_it_costs(retail):
    advice, words = told(measured(retail, 26, 28, 30), energy_cost=0.4, vat=0, objective="revenue")
    loss = advice.accounts["today"].profit - advice.accounts[advice.option].profit
    assert words.gain.startswith("Revenue would rise") and "Profit would go from" in words.gain
    assert amounts(re.search(r"would lower profit by \S+", cautions_of(advice))[0]) == pytest.approx([loss], rel=0.006)


def test_trial_names_no_other_action_and_gives_its_worth_and_cost(trial):
    advice, words = trial
    plan = advice.decision.trial
    assert (advice.action, advice.option) == ("trial", "time-of-day")
    assert words.headline == f"Run a price trial of {plan.weeks} weeks."
    assert words.charge.startswith("Charge 0.50 in some weeks and 0.68 EUR per kWh in the others")
    assert amounts(words.gain) == pytest.approx([advice.accounts["today"].revenue, advice.trial_worth], rel=0.006)
    assert words.gain.endswith("The profit is not known, because no energy cost has been entered.")
    span = advice.gain_by_sensitivity
    assert amounts(words.risk) == pytest.approx([plan.cost, YEAR * span.low, YEAR * span.high], rel=0.006)
    [at_stake] = [text for text in words.how_sure if "at stake" in text]
    assert amounts(at_stake) == pytest.approx([advice.at_stake], rel=0.006)
    assert words.next_step.startswith("Next step: plan the trial together with your other sites")
    assert prices_table(advice).iloc[:, 1].tolist() == ["0.50", "0.59", "0.68"]
    assert not bars_of(advice).index.str.contains("advised").any()
    assert re.match(
        r"Live prices would earn only 1\d,\d00 EUR a year more than prices by time", others_sentence(advice)
    )


def test_the_tariff_waits_for_the_trial(trial):
    advice, _ = trial
    default, asked = Tariff.advised(advice), Tariff.advised(advice, "time-of-day")
    assert set(default.prices.ravel()) == {0.59}
    assert default.remarks == "A price trial should come first. Until then, these are today's prices."
    assert re.search(
        r"over today. At worst it could lose \S+ EUR a year. A price trial should come first.$", asked.remarks
    )
    assert set(asked.export.table()["Price (EUR/kWh)"]) == set(advice.tariff("time-of-day").ravel())


def test_keep_says_which_reason_and_what_is_at_stake(retail, village, lone_village):
    advice, words = told(measured(retail, 11, 11.5, 12))
    assert words.headline == "Keep today's price of 0.49 EUR per kWh: no other price would add much."
    assert amounts(words.risk) == pytest.approx([advice.at_stake], rel=0.006)
    assert advice.at_stake < 0.02 * YEAR * advice.options["today"].revenue
    advice, words = told(village, demand_scale=0.3)
    assert (words.headline, advice.decision.trial.sites) == ("Run a price trial of 8 weeks.", 3)
    advice, words = told(lone_village, demand_scale=0.3)
    assert words.headline.endswith("0.45 EUR per kWh: no trial of 26 weeks here could find a better one.")
    assert re.search(r"You may be missing a gain of up to \S+ EUR of revenue a year\.$", words.risk)
    assert amounts(words.risk) == pytest.approx([advice.at_stake], rel=0.006)
    assert Tariff.advised(advice).remarks == "The advice is to keep today's price."


def test_nothing_is_set_at_a_site_that_the_model_does_not_suit(retail):
    parked = tuple((*row[:300], *[480.0] * 100) for row in retail.duration_min)
    advice, words = told(replace(measured(retail, 4, 5, 6), duration_min=parked), energy_cost=0.3)
    assert (advice.action, advice.gain_by_sensitivity.low > 0) == ("keep", True)
    assert words.headline.endswith("the model does not suit this site.")
    assert "25% of its stays last over 6 hours" in words.charge


@pytest.mark.parametrize(
    ("price", "headline"),
    [(None, "Enter today's price."), (0.0, "Enter today's price, or the one that you would charge.")],
)
def test_without_a_price_no_money_is_shown_but_the_price_that_covers_the_costs(retail, price, headline):
    unknown = load_project(FIXTURES / "project_v1.json").demand.prices
    advice, words = told(
        replace(retail, price_per_kwh=None, prices=unknown), price=price, energy_cost=0.3, fixed_cost=1000.0
    )
    kwh = YEAR * retail.evidence.recorded.energy_kwh
    assert (advice.action, advice.at_stake, words.headline, prices_table(advice)) == ("ask", None, headline, None)
    assert "No gain can be put in money" in words.gain and len(words.answers) == 4
    assert ("you may lose half" in words.drivers) == (price == 0)
    assert amounts(words.charge) == pytest.approx([0.3 + 12_000 / kwh], abs=0.006)
    assert [name for name in option_table(advice) if "EUR" in name] == []
    assert Tariff.advised(advice).export.gaps == ["price"]
    assert advice.accounts["today"].revenue == price


def test_todays_price_presumes_the_elasticity_of_the_closed_form(retail):
    """With chargers to spare p is best at an elasticity of p / (p − c): 2.5, or 21% lost at 10% dearer."""
    _, words = told(retail, price=0.6, energy_cost=0.36, chargers=20)
    assert "would be the best only if a price 10% higher lost 21% of drivers." in " ".join(words.how_sure)


def test_the_accounts_are_told_with_their_break_even(rise):
    advice, _ = rise
    today, table = advice.accounts["today"], accounts_table(advice).set_index("A year (EUR)")
    assert table.index.tolist() == ["Revenue", "Energy", "Fixed costs", "Profit"]
    assert table.loc["Profit"].tolist() == pytest.approx([today.profit, advice.accounts["flat"].profit], abs=50)
    expected = [today.profit, today.break_even_price, today.break_even_sessions]
    assert accounts_sentence(advice).startswith("Today's prices make a profit")
    assert amounts(accounts_sentence(advice)) == pytest.approx(expected, rel=0.015)


@pytest.mark.parametrize(
    ("fixed_cost", "ending"),
    [
        (5000.0, "the new prices would end that loss."),
        (20_000.0, "no price that the evidence supports would end that loss."),
    ],
)
def test_a_site_that_loses_money_is_told_whether_a_price_would_mend_it(retail, fixed_cost, ending):
    advice, words = told(measured(retail, 6, 8, 10), energy_cost=0.3, fixed_cost=fixed_cost)
    loss = re.search(r"The site loses .*? loss\.", words.gain)[0]
    assert "%" not in words.gain  # a percent of a loss would mean nothing
    assert loss.endswith(ending)
    assert amounts(loss) == pytest.approx([-advice.accounts["today"].profit], rel=0.006)


def test_price_limits_that_forbid_today_are_obeyed(village):
    _, words = told(village, price_cap=0.4)
    assert words.headline == "Lower the price to 0.40 EUR per kWh."
    assert words.gain.startswith("Revenue would fall by")
    assert "Your price limits forbid that" in words.charge and "cannot go back" in words.risk


def test_an_average_price_and_a_misfit_to_the_bills_are_cautioned(trial):
    advice, _ = trial
    assert cautions_of(advice) == ""
    demand = replace(advice.demand, prices=replace(advice.demand.prices, only_an_average=True))
    assert "only an average" in cautions_of(replace(advice, demand=demand))
    misfit = cautions_of(replace(advice, billed_per_day=advice.billed_per_day / 1.1))
    assert re.search(r"is \+(9|10|11)% off what the export billed", misfit)


def test_a_tariff_by_time_of_day_fits_on_a_sign(hub):
    advice, words = told(hub, energy_cost=0.31, going_rate=0.9)
    by_hour = advice.tariff("time-of-day")[..., 0]
    prices = np.unique(by_hour)
    assert (
        words.headline
        == f"Charge by time of day, from {prices[0]:.2f} to {prices[-1]:.2f} EUR per kWh, as a first step."
    )
    assert prices_table(advice)["Price"].tolist() == ["Off-peak", "Standard", "Peak"]
    assert (prices[1:] / prices[:-1]).min() > 1.04
    for day in by_hour:
        starts = np.flatnonzero(day != np.roll(day, 1))
        assert (len(starts) <= 4, np.diff(starts, append=starts[0] + 24).min() >= 3) == (True, True)


def test_the_sign_gives_each_price_its_own_hours(trial):
    advice, _ = trial
    table, by_hour = sign_table(advice, "time-of-day"), advice.tariff("time-of-day")[..., 0]
    read_back = np.zeros((2, 24))
    for _, rate, *days in table.to_numpy():
        for kind, spans in enumerate(days):
            for start, end in re.findall(r"(\d\d)–(\d\d)", spans):
                read_back[kind, np.arange(int(start), int(end) + 24 * (end <= start)) % 24] += float(rate)
    assert read_back == pytest.approx(by_hour)


def test_an_assumed_sensitivity_vat_and_a_loss_that_may_be_mended_are_each_said(retail):
    advice, words = told(retail, energy_cost=0.2, vat=20.0, fixed_cost=5200.0)
    said = " ".join(assumptions(advice))
    assert words.how_sure[0].startswith("The price sensitivity has not been measured")
    assert "would lose 10.2% of drivers. The true figure could be anywhere from 4% to 16%." in said
    assert "Prices include 20% VAT; revenue and profit are without it." in said
    assert "and another price may end that loss." in words.gain
    assert accounts_sentence(advice).startswith("Today's prices make a loss")


def test_a_measurement_is_not_trusted_far_beyond_the_prices_that_were_tried(retail):
    advice, words = told(measured(retail, 2, 2.5, 3), energy_cost=0.3, going_rate=2.0)
    assert advice.action == "set" and 0.75 < advice.options[advice.followed].mean_price <= 1.75 * 0.49
    assert words.headline.startswith(("Raise", "Charge"))


def test_a_log_of_free_charging_is_told_so_and_what_a_price_would_presume():
    history = Site(20, 4).run(days=28)
    demand = fit_demand(history._replace(sessions=history.sessions.assign(**{"Amount (EUR)": 0.0})).log())
    advice, words = told(demand, energy_cost=0.3)
    assert (words.headline, advice.accounts["today"].revenue) == (
        "Enter today's price, or the one that you would charge.",
        0,
    )
    assert not any("to cover its costs" in text for text in words.sentences)  # that would only be the energy cost
    assert "to cover its costs" in told(demand, energy_cost=0.3, fixed_cost=900)[1].charge
    assert "Charging was free in this export" in cautions_of(told(demand, price=0.5)[0])


def test_growth_is_said_with_its_size():
    """Demand that grows by a half within the log must not pass unremarked."""
    rows = Site(90, 12, day_cv=0.05).run(days=182).sessions
    age = (rows["Start"] - rows["Start"].min()).dt.days / 182
    kept = rows[np.random.default_rng(0).random(len(rows)) < (2 + age) / 3]
    said = " ".join(assumptions(told(fit_demand(History(kept, 0, 0, 0, 0).log()))[0]))
    assert re.search(r"grow\w* by (about )?\d+%", said)


def shared_export(name):
    skip_unless((SHARED / name).exists(), f"{name} is not in ../shared")
    return fit_demand(read_sessions(SHARED / name))


def test_the_percent_of_a_gain_is_that_by_which_the_accounts_rise(retail):
    """The fixed costs take over half of what the sessions earn, so a percent that left them out would be far less."""
    advice, words = told(measured(retail, 6, 8, 10), energy_cost=0.3, fixed_cost=2500.0)
    today, advised = accounts_table(advice).set_index("A year (EUR)").loc["Profit"]
    _, percent, before, after = amounts(words.gain)
    assert (before, after) == (today, advised)
    assert percent == pytest.approx(100 * (advised / today - 1), rel=0.01)
    assert f"(+{percent:.1f}%)" in bars_of(advice).loc["Advised flat rate"].text


def test_a_past_change_of_profit_is_given_in_money_since_its_percent_is_not_the_accounts(trial):
    review = trial[0].review
    said = " ".join(review_sentences(review, Units("EUR", "kWh", "profit")))
    at_the_old_prices = YEAR / 7 * review.weeks.query("after")["at_old_prices"].mean()
    expected = [review.yearly.mean, 95, review.yearly.low, review.yearly.high]
    expected.append(review.expected_percent / 100 * at_the_old_prices)
    assert amounts(said) == pytest.approx(expected, rel=0.02)


def test_a_sensitivity_that_was_measured_at_another_price_is_given_at_todays_alone(trial):
    """Against the normal budgets that lose the measured share at the price where it was measured."""
    advice, words = trial
    response = SiteModel(advice.demand, Settings()).response
    budgets = stats.norm(response.budgets.mean, response.budgets.deviation)
    found = advice.sensitivity
    assert 100 * (1 - budgets.sf(1.1 * found.at_price) / budgets.sf(found.at_price)) == pytest.approx(8.6, abs=0.1)
    at_todays_price = 100 * (1 - budgets.sf(1.1 * 0.59) / budgets.sf(0.59))
    said = " ".join([*words.sentences, *assumptions(advice)])
    assert {float(lost) for lost in re.findall(r"lose ([\d.]+)% of drivers", said)} == {round(at_todays_price, 1)}
    assert f"{found.value:g}%" not in said and str(found.at_price) not in said


def test_hawaii_has_one_range_and_one_bar_for_the_same_prices():
    """The top of the range, where rivals are far dearer, lies above the whole curve of the sensitivity."""
    demand = shared_export("price-changes/hawaii_rapid.csv")
    advice, words = told(demand, energy_cost=0.3)
    low, high = advice.yearly_gain_range()
    assert high > 1.2 * YEAR * max(advice.gain_by_sensitivity.gains)
    worst, best = (f"{float(f'{end:.3g}'):+,.0f}".replace("-", "−") for end in (low, high))
    assert f"from {worst} to {best} USD a year" in words.risk

    assert np.array_equal(advice.tariff("flat"), advice.tariff("time-of-day"))
    bars = bars_of(advice)
    assert bars.index.tolist() == ["Best flat rate", "Live price"]
    assert bars.loc["Best flat rate", ["low", "high"]].tolist() == pytest.approx([low, high])
    risk_chart = str(charts.gain_curve(advice).to_dict())
    assert f"Low end: {worst}" in risk_chart and f"High end: {best}" in risk_chart

    scenarios = [Scenario("Best", "best"), Scenario("Typed", "own").with_settings(flat_price=0.68)]
    for year in compare_scenarios(TaskRunner(), demand, Settings(energy_cost=0.3), scenarios, advice).years:
        assert year.change_range == pytest.approx((low, high))


def test_a_site_that_bills_by_the_minute_is_advised_a_price_for_a_minute():
    advice, words = told(shared_export("wrong-exports/by-the-minute.csv"), energy_cost=0.3, price_sensitivity=4.0)
    a_minute = re.fullmatch(r"Raise the price to ([\d.]+) EUR per minute, as a first step\.", words.headline)[1]
    rise = advice.tariff("flat").max() / advice.tariff("today").max()
    assert float(a_minute) == pytest.approx(0.45 * rise, abs=0.001)
    assert prices_table(advice)["EUR/minute"].tolist() == [a_minute]
    assert a_minute in Tariff.advised(advice).export.table().to_csv()
    assert "kWh" not in " ".join(words.lines)


def test_a_site_that_bills_by_the_session_is_advised_a_price_for_a_session():
    history = Site(30, 4).run(days=42)
    demand = fit_demand(history._replace(sessions=history.sessions.assign(**{"Amount (EUR)": 12.0})).log())
    _, words = told(demand, energy_cost=0.2, price_sensitivity=4.0)
    assert re.match(r"Raise the price to 1[3-5]\.\d+ EUR per session", words.headline)
    assert words.charge.startswith("Today you charge 12.00 EUR per session.")
