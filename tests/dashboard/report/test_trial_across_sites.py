"""The trial across sites must be the one that the table of actions advises, at the prices that would be posted."""

import numpy as np
import pandas as pd
import pytest

from dashboard.cli.indexing import indexed_calendar
from dashboard.report.network_trial import network_calendar, network_trial_sentences, network_weeks_table
from dashboard.state.sample import sample
from dashboard.words.printing import safe_csv
from pricing_core import Project, Settings, read_sessions
from pricing_core.project import Place, with_entered
from pricing_core.studies import TaskRunner, plan_network_trial, rank_sites
from pricing_core.tariffs import calendar_options
from tests.networks import AMOUNT, export, rows_of
from tests.sites import Site

NAMES = ("Banded", "Flat", "Third", "Dear energy", "No price")
RUNNER = TaskRunner()  # it keeps the advice of the sites that a test leaves as they are


@pytest.fixture(scope="module")
def log():
    banded, *others, unpriced = (rows_of(name, Site(25, 4), seed=seed) for seed, name in enumerate(NAMES))
    rate = np.where(banded["Start"].dt.hour.between(16, 19), 0.66, 0.58)
    banded[AMOUNT] = (banded[AMOUNT] / 0.6 * rate).round(2)
    return read_sessions(export(banded, *others, unpriced.assign(**{AMOUNT: np.nan})))


def network_with(log, dear_energy_at):
    project = Project(demand=None, settings=Settings(energy_cost=0.3, vat=0)).fitted_to(log)
    for site in dear_energy_at:
        project = with_entered(project, Place(site, "rapid"), {"energy_cost": (0.52,)})
    return rank_sites(RUNNER, project, log)


@pytest.fixture(scope="module")
def network(log):
    return network_with(log, ["Dear energy"])


@pytest.fixture(scope="module")
def trial(network):
    return plan_network_trial(network)


def test_the_sites_that_are_advised_a_trial_are_those_that_are_planned(network, trial):
    table = network.table.set_index("site")
    assert list(table["action"][list(NAMES)]) == ["trial", "trial", "trial", "set", "ask"]
    assert set(trial.sites) == set(NAMES[:3]) and set(trial.left_out) == set(NAMES[3:])
    assert trial.advised_weeks == network.advice["Flat"].decision.trial.weeks == 8
    assert trial.measurable and not plan_network_trial(network, 8).measurable  # three sites need longer than five
    assert trial.totals()["worth"].item() == pytest.approx(table["trial_worth"].sum())
    text = " ".join(network_trial_sentences(trial))
    assert "The advised 8 weeks are enough only if all the sites take part." in text
    assert "at 3 sites" in text and "Left out: Dear energy. The advice there is to set other prices." in text


def test_a_trial_that_is_not_advised_says_so_and_leaves_out_sites_with_prices_to_set(log):
    trial = plan_network_trial(network_with(log, ["Flat", "Third", "Dear energy"]))
    assert set(trial.sites) == {"Banded", "No price"}
    assert "goes beyond the advice" in " ".join(network_trial_sentences(trial))


def test_the_samples_one_site_that_is_advised_a_trial_gets_it_for_the_advised_weeks():
    network = rank_sites(TaskRunner(), *sample())
    trial = plan_network_trial(network)
    assert list(trial.sites) == list(network.table.query("action == 'trial'")["site"]) == ["Retail Park (synthetic)"]
    assert trial.measurable and trial.weeks == network.advice["Retail Park (synthetic)"].decision.trial.weeks
    assert "at 1 site " in network_trial_sentences(trial)[0] and len(network_calendar(trial)) == 7 * trial.weeks


def test_the_margin_counts_only_the_sites_that_take_part(log, trial):
    with_a_fourth = plan_network_trial(network_with(log, []), trial.weeks)
    assert len(with_a_fourth.sites) == 4 and with_a_fourth.margin < trial.margin


def test_a_site_with_bands_shows_each_bands_price_and_no_mean(trial):
    table = network_weeks_table(trial).set_index(["Site", "Hours"])
    assert set(table.loc["Banded", "Today"]) == {"0.58", "0.66"} and table.loc[("Flat", "All hours"), "Today"] == "0.60"
    peak = table.loc["Banded", "16:00 to 20:00"].drop("Today").astype(float)
    assert sorted(set(peak)) == pytest.approx([0.85 * 0.66, 1.15 * 0.66], abs=0.015)

    calendar = network_calendar(trial)
    banded = indexed_calendar(calendar).query("site == 'Banded'")
    assert banded["price"].isna().all() and not banded["indexed"].any()
    assert all(f"{price:g}" in bands for price, bands in zip(peak, banded["bands"][::7], strict=True))
    loaded = calendar_options(safe_csv(calendar))
    assert set(pd.DataFrame(loaded["trial_calendar_index"])[0]) == {"Banded"}
    assert set(pd.DataFrame(loaded["trial_calendar"])[0]) == {"Flat", "Third"}
