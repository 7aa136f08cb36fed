"""What the slides say, and the operator's choice of them."""

import io
import re
import zipfile
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import openpyxl
import pytest
from pptx import Presentation

from dashboard.charts.series import plots_of
from dashboard.cli import main
from dashboard.navigation import PAGES
from dashboard.report import deck as decks
from dashboard.report.deck import build_deck, compute_all, needs_of, recommending
from dashboard.report.layout import pages_of
from dashboard.report.workbook import xlsx
from dashboard.state.scenarios import change_scenario, delete_scenario
from dashboard.state.workspace import Workspace
from dashboard.words.drivers import WHO_CHARGE, WHO_LEAVE, driver_counts
from dashboard.words.printing import lay_out
from dashboard.words.verdict import verdict
from pricing_core import InputError, Project, Settings, advise, load_project
from pricing_core.project import QUESTIONS, Origin, Question, Scenario, project_from_bytes
from pricing_core.studies import TaskRunner, scenario_follow_up
from tests.conftest import FIXTURES
from tests.pricing_core.advice.test_review import COSTS, lost

QUICK = Settings(days=6, effort="quick", chargers=1, slot_minutes=30, energy_cost=0.4)
DEARER = Scenario("Much dearer", price_change_percent=60)
CHEAPER = Scenario("Cheaper", price_change_percent=-15)
LEADING = ("decision", "risk", "next-steps")
NOT_STUDIES = tuple(name for name in decks.SLIDE_NAMES if name not in QUESTIONS)
_PAGE = "|".join(title for group in PAGES.values() for title, _, _ in group)
OF_THE_APP = re.compile(
    rf"\b([Oo]n|[Uu]nder|[Ss]ee) (the )?({_PAGE}|Advanced)\b|\b(pages?|buttons?|sidebar|[Cc]lick)\b|(^|[ (])--[a-z]"
)


def made(project, log=None):
    results = compute_all(needs_of(project), TaskRunner(), project, log)
    return build_deck(project, results).deck, results


def visible(*slides):
    texts = []
    for slide in slides:
        rows, _, remarks = ([], [], []) if slide.table is None else lay_out(slide.table)
        cells = [cell for row in (*rows, *slide.figures) for cell in row]
        texts += [slide.title, *slide.points, *cells, *remarks, *slide.cautions]
    return " ".join(texts)


def under(deck, *keys):
    return [slide for slide in deck.slides if slide.key in keys]


def assert_each_stands_alone(deck):
    for slide in deck.slides:
        text = f"{visible(slide)} {slide.notes}"
        assert not OF_THE_APP.search(text), (slide.key, text)
        assert not re.search(r"\b(nan|inf)\b", text), (slide.key, text)
        assert slide.chart is not None or slide.table is not None or len(visible(slide).split()) >= 35, text


@pytest.fixture(scope="module")
def busy(retail):
    """A project with the default slides, and the results for all that are not studies."""
    project = Project(demand=retail, settings=QUICK, scenarios=(DEARER, CHEAPER))
    everything = replace(project, slides=tuple(name for name in NOT_STUDIES if name != "ceiling"))
    return project, made(everything)[1]


def test_the_default_deck_has_eight_slides_and_leads_with_the_pages_own_answers(busy):
    project, results = busy
    deck, waiting = build_deck(project, results)
    advice = advise(project.demand, project.settings, bookings=False)
    assert (tuple(dict.fromkeys(slide.key for slide in deck.slides)), waiting) == (decks.DEFAULT, [])
    assert len(pages_of(deck)) == len(deck.slides) <= 10
    first = deck.slides[0]
    assert (advice.action, first.title) == ("set", verdict(advice).headline)
    figures = {label: value for label, value, _ in first.figures}
    assert (figures[WHO_CHARGE], figures[WHO_LEAVE]) == driver_counts(advice.options[advice.followed])
    profit = float(figures["Profit a year"].split()[0].replace(",", ""))
    assert profit == pytest.approx(advice.accounts[advice.followed].profit, abs=50)
    assert all(word in visible(*under(deck, "mcts")) for word in ("Monte Carlo", "flat rate is", "oracle"))


def test_no_slide_names_a_page_of_the_app(busy):
    project, results = busy
    keys = tuple(name for name in NOT_STUDIES if name != "ceiling")
    for name in (None, DEARER.name):
        deck = build_deck(replace(project, slides=keys, scenarios=recommending(project, name)), results).deck
        assert len({slide.key for slide in deck.slides}) >= len(keys) - 3
        assert_each_stands_alone(deck)
    assert OF_THE_APP.search("Enter it on the Data page.") and OF_THE_APP.search("It is as on Simulate.")


@pytest.mark.slow
def test_nor_does_the_ceiling_or_a_simulated_scenario(village):
    """test_report.py reads the slides of the studies, since it runs them anyway."""
    tried = Scenario("Simulate").with_settings(demand_scale=2.0)
    deck, _ = made(Project(demand=village, settings=QUICK, simulated=tried, slides=("ceiling", "tried")))
    assert [slide.key for slide in deck.slides] == ["ceiling", "tried", "tried"]
    assert_each_stands_alone(deck)
    assert all("2 × today's demand" in visible(slide) for slide in under(deck, "tried"))


@pytest.mark.slow
@pytest.mark.parametrize("case", ["keep", "trial", "ask", "go back", "by the minute", "published"])
def test_each_action_has_a_deck_of_full_slides(case, village, lone_village, retail):
    plain = Settings(days=6, effort="quick")
    project = {
        "keep": lambda: Project(demand=lone_village, settings=replace(plain, demand_scale=0.5)),
        "trial": lambda: Project(demand=village, settings=plain),
        "ask": lambda: Project(demand=retail, settings=replace(plain, price=0.0), scenarios=(DEARER,)),
        "go back": lambda: Project(demand=lost(), settings=replace(COSTS, days=6, effort="quick")),
        "by the minute": lambda: Project(demand=retail, settings=replace(QUICK, tariff="minute")),
        "published": lambda: Project(demand=None, settings=replace(plain, slot_minutes=180)),
    }[case]()
    deck, results = made(project)
    if case in ("keep", "trial", "ask"):
        assert results[decks.ADVICE].action == case
    assert {slide.key for slide in deck.slides} == {entry.key for entry in decks.chosen(project)}
    assert len(pages_of(deck)) == len(deck.slides)
    assert_each_stands_alone(deck)


def test_slides_of_the_advice_are_ready_before_the_booked_run_and_are_made_once(busy):
    project, results = busy
    assert needs_of(project) == [decks.ADVICE, decks.COMPARED, decks.BOOKED_RUN]
    assert needs_of(replace(project, slides=LEADING)) == [decks.ADVICE]
    kept = {}
    early, waiting = build_deck(project, {decks.ADVICE: results[decks.ADVICE]}, kept)
    assert [entry.key for entry in waiting] == ["scenarios", "mcts", "booked-day"]
    later = build_deck(replace(project, title="May", slides=decks.DEFAULT[::-1]), results, kept).deck
    assert later.slides[-1] is early.slides[0]
    assert later.slides[0].key == "assumptions"


def test_a_recommended_scenario_leads_with_its_own_figures_and_its_faults(busy):
    project, results = busy
    dearer, cheaper = results[decks.COMPARED].years
    assert cheaper.change < 0

    deck = build_deck(replace(project, scenarios=recommending(project, CHEAPER.name)), results).deck
    first = deck.slides[0]
    assert f"“Cheaper”, although it would bring {-float(f'{cheaper.change:.3g}'):,.0f} EUR less profit" in first.title
    advice = results[decks.ADVICE]
    gain = advice.accounts[advice.followed].profit - advice.accounts["today"].profit
    assert f"alternative: “{verdict(advice).headline}” It would add {float(f'{gain:.3g}'):,.0f} EUR" in visible(first)
    assert f"{float(f'{abs(advice.yearly_gain_range()[0]):.3g}'):,.0f} EUR at the low end" in visible(first)
    assert not re.search(r"[Oo]ur (own )?advice", visible(*deck.slides))
    assert first.figures[1].value == driver_counts(cheaper.option).charge
    for key in LEADING:
        assert "“Cheaper”" in visible(*under(deck, key))
    assert f"{np.max(cheaper.option.prices):g}" in visible(*under(deck, "next-steps"))
    assert "never paid more" not in visible(first)

    first = build_deck(replace(project, scenarios=recommending(project, DEARER.name)), results).deck.slides[0]
    assert "beyond the evidence" in visible(first)
    assert f"{float(f'{dearer.change_range[1]:.3g}'):,.0f}" in visible(first)


def test_no_slide_passes_the_advice_off_as_the_proposal(busy):
    project, results = busy
    found = results[decks.COMPARED]
    cheaper = found.years[1]
    keys = ("decision", "today", "risk", "accounts", "drivers", "prices", "ways-of-pricing", "sensitivity")
    deck = build_deck(replace(project, slides=keys, scenarios=recommending(project, CHEAPER.name)), results).deck
    (accounts,) = under(deck, "accounts")
    profits = [found.today.accounts.profit, cheaper.accounts.profit]
    assert list(accounts.table.columns[1:]) == ["Today", "The proposal"]
    assert accounts.table.iloc[-1, 1:].tolist() == pytest.approx(profits, abs=50)
    assert not any("As advised" in table for slide in deck.slides for table in slide.sheets.values())
    assert f"about {driver_counts(cheaper.option).charge} drivers" in under(deck, "drivers")[0].title
    assert [slide.title.startswith("Not the proposal") for slide in under(deck, *keys[5:])] == [True] * 3
    assert "Not the proposal" not in visible(*build_deck(replace(project, slides=keys), results).deck.slides)

    (bars,) = plots_of(under(deck, "risk")[0].chart)
    low, high = (profits[0] + end for end in cheaper.change_range)
    assert bars.series[0].values == pytest.approx([profits[0], low, profits[1], high], abs=50)


def test_a_scenario_goes_back_where_the_advice_would_at_the_same_prices(busy):
    project, results = busy
    found = results[decks.COMPARED]
    advice = found.advice
    gain = advice.yearly_gain(advice.followed).mean
    as_advised = replace(found.years[0], option=advice.options[advice.followed], change=gain)
    go_back = scenario_follow_up(found, as_advised).go_back_sessions
    assert go_back == pytest.approx(advice.follow_up.go_back_sessions, rel=0.01)

    def steps(year):
        proposing = replace(project, slides=("next-steps",), scenarios=(replace(year.scenario, recommended=True),))
        return visible(*build_deck(proposing, {**results, decks.COMPARED: replace(found, years=(year,))}).deck.slides)

    assert float(re.search(r"fewer than ([\d.]+) drivers", steps(as_advised))[1]) == pytest.approx(go_back, abs=0.5)
    larger = Scenario("Larger", more_chargers=1, investment=9000)
    said = steps(replace(as_advised, scenario=larger, change=3000.0, change_range=(1000.0, 4000.0)))
    assert "back in 3.0 years" in said and "would take 9.0 years" in said and "fewer than" not in said


def test_the_workbook_has_the_scenarios_figures_as_numbers_and_hides_what_only_draws(busy):
    project, results = busy
    project = replace(project, slides=("decision", "scenarios"), scenarios=recommending(project, DEARER.name))
    deck = build_deck(project, results).deck
    file = io.BytesIO(xlsx(deck))
    book = openpyxl.load_workbook(file)
    sheet = next(sheet for sheet in book if "Scenarios" in sheet.title)
    rows = {name: cells for name, *cells in sheet.iter_rows(min_row=7, values_only=True)}
    assert not any(isinstance(cell, str) for cells in rows.values() for cell in cells)
    shown = {name: cells for name, *cells in under(deck, "scenarios")[0].table.to_numpy()}
    for name in ("Revenue (EUR)", "Costs (EUR)", "Profit (EUR)", "Change in profit (EUR)", WHO_CHARGE, WHO_LEAVE):
        assert rows[name][1:] == [float(text.replace(",", "").replace("−", "-")) for text in shown[name][1:]]

    chart = book.worksheets[1]
    hidden = [each for each in chart.column_dimensions.values() if each.hidden]
    headings = [chart.cell(5, column).value for each in hidden for column in range(each.min, each.max + 1)]
    assert headings == ["Length of the line below", "Length of the line above", "Where the figure stands"]
    assert b"plotVisOnly" not in zipfile.ZipFile(file).read("xl/charts/chart1.xml")  # or they would not be drawn


def test_rates_by_time_of_day_are_no_change_of_price(retail):
    by_clock = replace(retail, prices=SimpleNamespace(lowest=0.4, highest=0.6), last_change=None)
    assert not decks.chosen(Project(demand=by_clock, slides=("last-change",)))
    assert decks.chosen(Project(demand=lost(), slides=("last-change",)))


def test_a_file_name_is_in_the_byline_only_for_want_of_a_better_name(retail):
    project = Project(demand=replace(retail, name="st.louis.CSV"), origin=Origin(name="st.louis.CSV"), slides=())
    assert build_deck(project, {}).deck.byline.startswith("st.louis · ")
    assert "louis" not in build_deck(replace(project, title="May"), {}).deck.byline
    assert retail.name in build_deck(replace(project, demand=retail, organisation="Us"), {}).deck.byline


def test_the_advice_stands_in_for_a_scenario_that_cannot_be_run(busy):
    project, results = busy
    impossible = Scenario("None left", more_chargers=-1, shown=False, recommended=True)
    project = replace(project, scenarios=(impossible,))
    compared = decks.compute(decks.COMPARED, TaskRunner(), project, None, results)
    first = build_deck(project, {**results, decks.COMPARED: compared}).deck.slides[0]
    assert first.title == verdict(results[decks.ADVICE]).headline
    assert "“None left” could not be worked out" in first.cautions[0]


def test_the_recommendation_follows_its_scenario_and_stays_at_its_site():
    work = Workspace.with_sample()
    site = work.project.name
    work.describe(scenarios=(DEARER, CHEAPER))
    work.describe(scenarios=recommending(work.project, CHEAPER.name), slides=("risk", Question("stress")))
    change_scenario(work, CHEAPER.name, replace(work.project.scenarios[1], name="Sale"))
    assert project_from_bytes(work.project.to_bytes()) == work.project

    work.pick_site("Village")
    assert decks.recommended(work.project) is None
    work.pick_site(site)
    assert decks.recommended(work.project).name == "Sale"
    delete_scenario(work, work.project.scenarios[1])
    assert decks.recommended(work.project) is None
    with pytest.raises(InputError, match=r"no scenario called 'Sale'.*'Much dearer'"):
        recommending(work.project, "Sale")


@pytest.mark.parametrize("notes", ["Ask about the lease.", "A sentence. " * 400, "word " * 900 + "\nend", "字" * 4000])
def test_notes_are_shown_whole(busy, notes):
    project, results = busy
    plain = build_deck(project, results).deck
    deck = build_deck(replace(project, notes=notes), results).deck
    shown = "".join(point for slide in under(deck, "notes", "next-steps") for point in slide.points)
    assert shown.removeprefix("Note:").replace(" ", "") == "".join(notes.split())
    assert all(300 < sum(map(len, slide.points)) <= 2200 for slide in under(deck, "notes"))
    assert (len(deck.slides) == len(plain.slides)) == (len(notes) < 100)


def test_every_caution_is_on_some_slide_whichever_are_chosen(busy):
    project, results = busy
    doubts = tuple(f"Meter {number} disagrees with the energy that was billed on many days." for number in range(9))
    for slides in (None, ("decision",)):
        deck = build_deck(replace(project, origin=Origin(doubts=doubts), slides=slides), results).deck
        assert all(doubt in visible(*deck.slides) for doubt in doubts)


def test_what_was_left_on_simulate_gets_into_no_slide_unasked(busy):
    project, _ = busy
    left = replace(project, simulated=project.simulated.with_settings(demand_scale=4.0, booking_share=0.2))
    assert needs_of(left) == needs_of(project)
    assert decks.mixed_settings(left) == decks.mixed_settings(project)
    assert {entry.key for entry in decks.offered(left)} - {entry.key for entry in decks.offered(project)} == {"tried"}


def test_a_quiet_site_is_told_how_far_off_a_change_is(lone_village):
    project = Project(demand=lone_village, settings=Settings(demand_scale=0.5), slides=("decision", "assumptions"))
    deck, _ = made(project)
    assert deck.slides[0].title.startswith("Keep today's price of 0.45 EUR per kWh")
    growth = 0.5 * float(re.search(r"about ([\d.]+) times", visible(*under(deck, "assumptions")))[1])
    assert advise(lone_village, Settings(demand_scale=1.2 * growth), bookings=False).option != "today"
    assert advise(lone_village, Settings(demand_scale=0.6 * growth), bookings=False).option == "today"


def test_an_older_projects_what_ifs_open_as_slides():
    keys = decks.chosen_keys(load_project(FIXTURES / "project_v1.json"))
    assert keys == (*decks.DEFAULT[:6], Question("sweep", ("chargers=1,2",)), *decks.DEFAULT[6:])
    assert load_project(FIXTURES / "project_v4.json").slides is None


def test_the_command_takes_the_same_choice(busy, cli, tmp_path, capsys):
    path, out = tmp_path / "project.json", tmp_path / "deck.pptx"
    busy[0].save(path)
    flags = ["--slides", "risk,decision,last-change", "--recommend", "Cheaper", "--what-if", "backtest"]
    assert main(["report", str(path), "--out", str(out), *flags]) == 0
    titles = [slide.shapes.title.text for slide in Presentation(out).slides]
    assert [" ".join(title.split()[:2]) for title in titles] == ["The proposal", "We propose", "The study"]
    assert "'last-change' is left out" in capsys.readouterr().err
    assert "no slide called 'risks'" in cli("report", path, "--out", out, "--slides", "risks", fails=True)
    assert "no scenario called 'x'" in cli("report", path, "--out", out, "--recommend", "x", fails=True)
