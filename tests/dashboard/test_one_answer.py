"""What must hold at any site and under any settings: one answer by every route, and none that fails the gate."""

import html
import json
import re
import sys
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from dashboard.answers import answer
from dashboard.cli import main
from dashboard.report.deck import ADVICE, build_deck
from dashboard.state.scenarios import COMPARISON
from dashboard.state.workspace import Workspace
from dashboard.words.drivers import WHO_CHARGE, WHO_LEAVE
from dashboard.words.verdict import verdict
from pricing_core import Filters, Settings, advise, fit_demand, read_sessions
from pricing_core.project import Question
from pricing_core.site import bands_of, changed
from pricing_core.studies import TaskRunner
from tests.dashboard.pages.test_pages import finish, opened
from tests.networks import export, rows_of, saved, trial_prices, with_vat
from tests.sites import Site

PASTS = {"steady": [0.6] * 84, "trial": trial_prices(12), "rise": [0.6] * 56 + [0.78] * 56}
SITES = st.builds(
    Site,
    willing=st.sampled_from([110, 25, 60]),
    chargers=st.sampled_from([4, 2, 8]),
    patience_min=st.sampled_from([0, 10]),
    sensitivity=st.sampled_from([5, 10, 24]),
    contract_share=st.sampled_from([0, 0.3]),
)
ENTRIES = st.fixed_dictionaries(
    {"energy_cost": st.sampled_from([0.3, 0.0, 0.1, 0.45])},
    optional={
        "vat": st.sampled_from([0.0]),
        "price": st.sampled_from([0.72, 0.5, 1.0]),
        "price_sensitivity": st.sampled_from([4.0, 20.0]),
        "price_step": st.sampled_from([0.07, 0.05]),
        "price_floor": st.sampled_from([0.62]),
        "price_cap": st.sampled_from([0.7, 0.9]),
        "margin_percent": st.sampled_from([0.5]),
        "demand_scale": st.sampled_from([1.6]),
    },
)
CASES = {
    "site": SITES,
    "past": st.sampled_from(["trial", "steady", "rise"]),
    "seed": st.integers(0, 9),
    "entries": ENTRIES,
}
WITHOUT_CONTRACTS = ["--leave-out", "contracts"]  # OCPI cannot keep roaming drivers apart from those with an app
QUICK = {"days": 10, "effort": "quick", "slot_minutes": 30}


def on_generated(examples, check):
    limits = settings(
        max_examples=examples,
        derandomize=True,
        deadline=None,
        database=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    limits(given(**CASES)(check))()


def few_and_many(few, many):
    return pytest.mark.parametrize("examples", [few, pytest.param(many, marks=pytest.mark.slow)])


def two_sites(site, past, seed):
    days = len(PASTS[past])
    return rows_of("A", site, days, seed, prices=PASTS[past]), rows_of("B", Site(30, 4), days, seed + 10)


def flags_of(entries):
    return [word for name, value in entries.items() for word in (f"--{name.replace('_', '-')}", value)]


def rates_in(tariff):
    return {element["price_components"][0]["price"] for element in tariff["elements"]}


@few_and_many(1, 6)
def test_a_site_gets_one_action_and_one_set_of_prices_by_every_route(examples, cli, tmp_path):
    def check(site, past, seed, entries):
        upload, entries = export(*two_sites(site, past, seed)), entries | QUICK
        work = Workspace.with_sample()
        work.open_files((upload,))
        work.pick_site("A")
        work.set(**entries)
        job = work.explore()
        job._thread.join()
        page = job.value
        told = (page.action, page.followed, verdict(page).headline)
        posted = set(page.tariff(page.to_post).round(4).ravel())

        row = answer(Question("sites"), TaskRunner(), work.project, work.log).network.table.set_index("site").loc["A"]
        figures = (page.at_stake, page.yearly_gain().mean, *page.yearly_gain_range())
        assert tuple(row[["at_stake", "yearly_gain", "range_low", "range_high"]]) == figures
        work.project.save(tmp_path / "work.json")
        work.pick_site("B")
        listed = answer(Question("sites"), TaskRunner(), work.project, work.log).network.advice["A"]
        assert (listed.action, listed.followed, verdict(listed).headline) == told
        assert set(listed.tariff(listed.to_post).round(4).ravel()) == posted

        path, flags, out = saved(tmp_path, upload), flags_of(entries), ["--out", tmp_path / "t.json"]
        work.project.save(tmp_path / "elsewhere.json")
        for command in (
            ["simulate", path, "--site", "A", *flags],
            ["simulate", tmp_path / "work.json"],
            ["report", tmp_path / "elsewhere.json", path, "--site", "A", "--out", tmp_path / "r.xlsx"],
        ):
            found = cli(*command)["advice"]
            assert (found["action"], found["followed"], found["headline"]) == told, command
        out += WITHOUT_CONTRACTS
        assert rates_in(cli("tariff", path, "--site", "A", *flags, *out)["tariff"]) == posted
        if page.action == "trial" and page.decision.trial.sites == 1:
            assert cli("trial", path, "--site", "A", *flags)["weeks"] == page.decision.trial.weeks
        listed = cli("sites", path, *flags, "--tariffs", tmp_path / "t.zip", *WITHOUT_CONTRACTS)
        rows = {row["site"]: row for row in listed["sites"]}
        archive = zipfile.ZipFile(tmp_path / "t.zip")
        (name,) = (name for name in archive.namelist() if name.endswith("-A.json"))
        assert (rows["A"]["action"], rates_in(json.loads(archive.read(name)))) == (page.action, posted)

    on_generated(examples, check)


def in_view(block):
    """The text of a page, without what is folded away."""
    texts = []
    for child in block.children.values():
        if child.type == "html":
            texts.append(html.unescape(re.sub(r"(<[^>]+>)+", " | ", child.proto.body)))
        elif hasattr(child, "children") and child.type not in ("expander", "status"):
            texts.append(in_view(child))
    return " ".join(texts)


@pytest.mark.slow
def test_every_page_slide_and_command_gives_the_same_two_counts_of_drivers(tmp_path, capsys, monkeypatch):
    """Demand grows at this crowded site, so the export's average, the willing and the year ahead are far apart."""
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])  # AppTest replaces it
    early, late = rows_of("A", Site(45, 3), 56), rows_of("A", Site(110, 3), 56, seed=1, first_day=56)
    upload = export(early, late, rows_of("B", Site(10, 4), 112))
    work = Workspace.with_sample()
    work.open_files((upload,))
    work.pick_site("A")
    work.set(**QUICK)
    work.explore().wait_for_an_answer(300)
    advice, demand = work.advice_so_far(), work.project.demand
    charge, leave = (f"{count:.0f}" for count in (advice.options["today"].served, advice.options["today"].lost))
    others = {f"{count:.0f}" for count in (demand.sessions_per_day, demand.willing_per_day)}
    assert len({charge, leave, *others}) == 4

    texts = {page: in_view(opened(work, page).main) for page in ("data", "demand", "advice")}
    texts["slides"] = " ".join(slide.title for slide in build_deck(work.project, {ADVICE: advice}).deck.slides)
    for command in (["fit"], ["simulate", "--policies", "flat", *flags_of(QUICK)]):
        assert main([str(word) for word in (command[0], saved(tmp_path, upload), "--site", "A", *command[1:])]) == 0
        texts[command[0]] = capsys.readouterr().out
    for place, text in texts.items():
        counts = re.findall(r"about (\S+) drivers a day charge, and (\S+) leave", text)
        assert set(counts) == {(charge, leave)}, place

    for page, job in (("whatif", COMPARISON), ("sites", Question("sites"))):
        app = opened(work, page)
        finish(work, job)
        texts[page] = in_view(app.run().main)
    assert f"{WHO_CHARGE} | {charge} |" in texts["whatif"] and f"{WHO_LEAVE} | {leave} |" in texts["whatif"]
    row = work.fresh(Question("sites")).table.set_index("Site").loc["A"]
    assert row[[WHO_CHARGE, WHO_LEAVE]].tolist() == [int(charge), int(leave)]
    for page in ("data", "demand", "advice", "whatif", "sites"):
        a_day = re.findall(r"([\d.]+) (?:\w+ ){0,2}a day", texts[page])
        assert not others & {f"{float(count):.0f}" for count in a_day}, page


@few_and_many(4, 30)
def test_no_default_export_holds_a_price_that_fails_the_gate(examples):
    """The exported prices are tried afresh as the operator's own, on other drivers, and held to its questions."""

    def check(site, past, seed, entries):
        demand = fit_demand(read_sessions(export(*two_sites(site, past, seed))).select(Filters(site="A")))
        typed = changed(Settings(), **entries)
        advice = advise(demand, typed, bookings=False)
        posted, today = advice.tariff(advice.to_post)[..., 0], advice.tariff("today")[..., 0]
        floor, cap, step = (entries.get(f"price_{name}") for name in ("floor", "cap", "step"))
        grid = np.arange(1, 300) * (step or 0.01)
        allowed = grid[(grid > (floor or 0) - 1e-9) & (grid < (cap or 9) + 1e-9)]
        assert np.abs(posted[..., None] - allowed).min(axis=-1).max() < (1e-9 if step else 0.0051)
        nearest = allowed[np.abs(allowed - today.mean()).argmin()]
        if np.abs(posted - today).max() <= abs(nearest - today.mean()) + 1e-9:
            return
        assert advice.action == "set"
        assert (entries["energy_cost"] and "vat" in entries) or posted.min() >= nearest - 1e-9
        if advice.followed == "previous":
            assert set(posted.ravel()) == {0.6}
            return
        assert advice.tariff(advice.followed).max() <= 1.3 * max(PASTS[past]) + 1e-9
        assert posted.max() <= 1.3 * max(PASTS[past]) + 1e-9
        own = advise(demand, replace(typed, own_tariff=bands_of(posted), seed=7), bookings=False)
        stand_in = own.gain_ranges.get("nearest", (0.0, 0.0))[0]
        assert own.gain_ranges["own"][0] - stand_in > -0.005 * abs(own.options["today"].value)

    on_generated(examples, check)


@pytest.mark.slow
def test_no_command_advises_bookings_even_where_bookers_would_move_far(cli, tmp_path):
    flags = [
        "sample",
        "--site",
        "Retail",
        "--chargers",
        2,
        "--flex-minutes",
        90,
        *flags_of(QUICK | {"slot_minutes": 10}),
    ]
    assert cli("simulate", *flags, "--policies", "mcts")["advice"]["option"] != "booked"
    report = cli("report", *flags, "--policies", "flat", "--out", tmp_path / "r.xlsx")
    assert report["advice"]["option"] == cli("simulate", *flags, "--policies", "flat")["advice"]["option"]
    assert "booked" in report["options"]


def both_sides_of_vat(rows, percent):
    logs = (read_sessions(export(*(with_vat(each, percent, net) for each in rows))) for net in (False, True))
    return [fit_demand(log.select(Filters(site="A"))) for log in logs]


@few_and_many(2, 15)
def test_net_and_gross_exports_give_the_same_advice(examples):
    def check(site, past, seed, entries):
        fits = both_sides_of_vat(two_sites(site, past, seed), (19, 20, 25)[seed % 3])
        settings = changed(Settings(), **(entries | {"vat": None}))  # both exports give the rate
        gross, net = (advise(demand, settings, bookings=False) for demand in fits)
        assert [demand.amounts for demand in fits] == ["gross", "net"]
        assert (net.action, net.followed, net.settings.price) == (gross.action, gross.followed, gross.settings.price)
        prices = [each.options[each.followed].mean_price for each in (net, gross)]
        assert prices[0] == pytest.approx(prices[1], rel=1e-6)
        assert net.accounts["today"].revenue == pytest.approx(gross.accounts["today"].revenue, rel=1e-4)

    on_generated(examples, check)


def test_vat_is_counted_once_in_contract_rates_the_review_and_the_warning_of_a_loss():
    """Against sums on the rows. 0.48 with VAT covers energy at 0.42, but the 0.40 that is left of it does not."""
    rows = two_sites(Site(110, 12, contract_share=0.3, sensitivity=5), "rise", 0)
    after = rows[0][rows[0]["Start"] >= "2026-03-02"]
    weekly_revenue = after["Amount (EUR)"].sum() / 1.2 / 8
    for demand in both_sides_of_vat(rows, 20):
        advice = advise(demand, Settings(energy_cost=0.42, objective="revenue"), bookings=False)
        sold, weeks = advice.options["today"].sold, advice.review.weeks
        contract_kwh = sold.energy_cost / 0.42 - sold.units_at_posted_prices
        assert (sold.paid - sold.paid_at_posted_prices) / contract_kwh == pytest.approx(0.48, rel=0.003)
        assert weeks["earned"][weeks["after"]].mean() == pytest.approx(weekly_revenue, rel=0.01)
        assert (advice.review.old_prices.max(), advice.review.new_prices.max()) == (0.6, 0.78)
        assert "0.40 (Roaming) per kWh without VAT, against 0.42" in " ".join(advice.warnings)
