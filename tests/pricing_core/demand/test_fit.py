import numpy as np
import pandas as pd
import pytest
from scipy import stats

from data.make_sample import SITES, sample_text
from pricing_core import Filters, FitOptions, advise, fit_demand, read_sessions, sample_path
from pricing_core.demand import suggest_chargers
from pricing_core.demand.forms import DURATION_FORMS
from pricing_core.sessions import Upload
from tests.sites import Site


def walk_in_log(rate, chargers, days=120, peaked=False, day_cv=0.0, closed=()):
    rng, free_at, rows = np.random.default_rng(1), np.zeros(chargers), []
    for day in (day for day in range(days) if day not in closed):
        count = rng.poisson(rate * (rng.gamma(day_cv**-2, day_cv**2) if day_cv else 1))
        hours = rng.normal(rng.choice([9, 17], count), 2.5) % 24 if peaked else 24 * rng.random(count)
        for hour in 24 * day + np.sort(hours):
            if free_at.min() <= hour:
                charger, stay_h = free_at.argmin(), rng.lognormal(-0.8, 0.5)
                free_at[charger] = hour + stay_h
                rows.append(
                    (
                        pd.Timestamp("2025-01-01") + pd.Timedelta(seconds=int(3600 * hour)),
                        60 * stay_h,
                        charger,
                        40 * stay_h,
                    )
                )
    return read_sessions(
        Upload("log", pd.DataFrame(rows, columns=["start", "minutes", "charger", "kwh"]).to_csv(index=False).encode())
    )


@pytest.mark.parametrize(("rate", "chargers", "peaked"), [(150, 3, False), (150, 4, True), (60, 2, True)])
def test_hidden_demand_is_recovered(rate, chargers, peaked):
    demand = fit_demand(walk_in_log(rate, chargers, peaked=peaked))
    assert demand.chargers_today == chargers
    assert demand.sessions_per_day < 0.8 * rate
    assert demand.willing_per_day == pytest.approx(rate, rel=0.05)
    assert demand.evidence.simulated.sessions == pytest.approx(demand.sessions_per_day, rel=0.03)


def test_an_outage_is_not_a_quiet_day():
    demand = fit_demand(walk_in_log(20, 8, closed=range(30, 60)))
    assert demand.days_in_service == 90
    assert demand.sessions_per_day == pytest.approx(20, rel=0.06)
    assert fit_demand(walk_in_log(0.7, 8, days=200)).sessions_per_day == pytest.approx(0.7, rel=0.2)


def test_extra_spread_is_measured():
    assert fit_demand(walk_in_log(50, 10, days=600, day_cv=0.3)).day_cv == pytest.approx(0.3, abs=0.05)
    assert fit_demand(walk_in_log(50, 10)).day_cv == 0


@pytest.mark.parametrize(
    ("form", "family"), [("gamma", stats.gamma), ("weibull", stats.weibull_min), ("log-normal", stats.lognorm)]
)
def test_forms_agree_with_scipy(form, family):
    log = walk_in_log(20, 8)
    expected = family(*family.fit(log.sessions["duration_min"], floc=0)).ppf([0.1, 0.5, 0.9])
    assert fit_demand(log, FitOptions(duration_form=form)).duration_quantiles_min()[[9, 49, 89]] == pytest.approx(
        expected, rel=0.02
    )


@pytest.mark.parametrize("form", DURATION_FORMS)
def test_one_session_fits_with_a_warning(form):
    demand = fit_demand(
        read_sessions(Upload("one", b"start,minutes\n2025-01-01 10:00,30")), FitOptions(duration_form=form)
    )
    assert demand.sessions_per_day == 1
    assert any("very few" in text for text in demand.warnings)


def test_dundee_holds_on_later_days(real_files):
    log = read_sessions(real_files / "dundee_lochee_hub.csv")
    log = log.select(Filters(charger_types=("50kW",)))
    demand = fit_demand(log.select(Filters(last_day="2018-08-09")))
    later = log.select(Filters(first_day="2018-08-10")).sessions
    hours = later["start"].dt.hour + (later["start"].dt.minute + 0.5) / 60
    starts = stats.kstest(
        hours, lambda h: np.interp(h, np.arange(289) / 12, np.cumsum([0, *demand.start_share]))
    ).statistic
    stays = stats.ks_2samp(
        later["duration_min"], demand.draw(*np.random.default_rng(0).random((2, 100_000)))[1]
    ).statistic
    print(f"KS: starts {starts:.3f}, durations {stays:.3f}")
    assert starts <= 0.03
    assert stays <= 0.08
    assert demand.price_per_kwh is None


def test_real_gaps_and_overnight_stays_are_noticed(real_files):
    assert fit_demand(read_sessions(real_files / "epfl_dcfast.xlsx")).days_in_service == pytest.approx(221, abs=5)
    garage = read_sessions(real_files / "norway_apartments.csv").select(Filters(site="Bl2"))
    assert any("overnight" in text for text in fit_demand(garage).warnings)


def test_the_sample_is_what_its_script_writes(sample, hub):
    assert sample_path().read_bytes() == sample_text().encode()
    assert (hub.price_per_kwh, hub.currency, hub.chargers_today, hub.synthetic) == (0.59, "EUR", 6, True)
    assert fit_demand(sample.select(Filters(site="Retail")), FitOptions(day_type="weekends")).days_in_service == 32


@pytest.mark.slow
@pytest.mark.parametrize(
    ("site", "resolution"),
    [
        (Site(60, 4), "min"),
        (Site(150, 4, weekend_factor=0.6), "s"),
        (Site(70, 4, patience_min=10, day_cv=0.15), "min"),
        (Site(170, 4, patience_min=10), "s"),
        (Site(130, 4, patience_min=25, weekend_factor=1.2), "min"),
        (Site(45, 2, patience_min=5), "s"),
        (Site(300, 10, patience_min=15), "min"),
        (Site(110, 4, patience_min=10, fixed_patience=True), "s"),
    ],
)
def test_a_queue_is_told_from_a_flood_of_arrivals(site, resolution):
    history = site.run(days=112, seed=5)
    demand = fit_demand(history.log(resolution))
    assert 0.1 < history.lost_share < 0.46
    assert (demand.chargers_today, demand.patience_min > 0) == (site.chargers, site.patience_min > 0)
    assert demand.willing_per_day == pytest.approx(history.willing, rel=0.08)
    assert demand.waited_share == pytest.approx(history.waited_share, abs=0.1)
    assert advise(demand, bookings=False).options["today"].revenue == pytest.approx(history.revenue, rel=0.03)


def test_the_known_queue_is_found_and_can_be_overruled(known_sites):
    log = read_sessions(known_sites / "queue.csv")
    demand = fit_demand(log)
    assert demand.willing_per_day == pytest.approx(150, rel=0.08)
    assert demand.patience_min == pytest.approx(25, rel=0.25)
    assert demand.waited_share == pytest.approx(0.57, abs=0.03)
    for patience_min in (0, 5):
        overruled = fit_demand(log, FitOptions(patience_min=patience_min))
        assert (overruled.patience_min, overruled.waited_share > 0) == (patience_min, patience_min > 0)
        assert overruled.evidence.simulated.sessions == pytest.approx(demand.sessions_per_day, rel=0.03)


def test_weekdays_and_weekends_are_fitted_apart_where_they_differ(sample, hub):
    truth = SITES[0].drivers_per_day * np.array([1, SITES[0].weekend_factor])
    assert [kind.willing_per_day for kind in hub.week] == pytest.approx(truth, rel=0.08)
    busiest = [np.argmax(kind.willing_share) / 12 for kind in hub.week]
    assert (min(abs(busiest[0] - 8.3), abs(busiest[0] - 17.6)), busiest[1]) == pytest.approx((0, 11.3), abs=1)
    assert not fit_demand(walk_in_log(50, 10)).week
    assert not fit_demand(sample.select(Filters(site="Motorway")), FitOptions(day_type="weekdays")).week


def test_days_at_a_past_price_are_kept_and_today_is_at_the_present_one(sample, hub):
    later = sample.select(Filters(site="Motorway", first_day="2026-04-13")).sessions
    assert hub.days_in_service == 112
    assert hub.evidence.billed_per_day == pytest.approx(later["cost"].sum() / 70)
    assert hub.evidence.simulated_on_billed_days == pytest.approx(len(later) / 70, rel=0.02)


def test_stray_overlaps_and_repeated_rows_add_no_charger():
    history = Site(110, 4, patience_min=10).run(days=40)
    rows, rng = history.sessions, np.random.default_rng(0)
    late = rows.assign(End=rows["End"] + pd.to_timedelta(rng.choice([0, 2, 9], len(rows), p=[0.6, 0.39, 0.01]), "min"))
    again = rows.sample(frac=0.06, random_state=0)
    again = again.assign(Start=again["Start"] + pd.Timedelta(seconds=40))
    for table in (late, pd.concat([rows, again]), pd.concat([rows, again]).drop(columns="Charger")):
        assert suggest_chargers(history._replace(sessions=table).log().sessions) == 4
    pairs = rows.assign(Charger=rows["Charger"].map({"C-0": "A", "C-1": "A", "C-2": "B", "C-3": "B"}))
    assert suggest_chargers(history._replace(sessions=pairs).log().sessions) == 4


def test_real_sites_have_their_real_chargers(real_files):
    rapid = read_sessions(real_files / "dundee_lochee_hub.csv").select(Filters(charger_types=("50kW",)))
    lugano = read_sessions(real_files / "lugano_ail.csv")
    busiest = lugano.select(Filters(site=next(iter(lugano.sites()))))
    assert (suggest_chargers(rapid.sessions), suggest_chargers(busiest.sessions)) == (4, 2)
