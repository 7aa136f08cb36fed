import html
import re

import pandas as pd
import pytest

from dashboard.cli import main
from dashboard.parts.opening import open_uploads
from dashboard.state import mappings
from dashboard.state.workspace import Workspace
from dashboard.words.drivers import todays_drivers_sentence
from pricing_core import ReadOptions
from pricing_core.sessions import Upload, load
from tests.dashboard.pages.test_pages import _restore_main, click, opened, text_of  # noqa: F401
from tests.pricing_core.sessions.exports import BASE, RATE, T, csv

UNKNOWN_SITE = {"Wo" if name == "Site" else name: values for name, values in BASE.items()}


def page_for(columns, encoding="utf-8"):
    work = Workspace.with_sample()
    open_uploads(work, (Upload("export.csv", csv(columns, encoding)),))
    return work, opened(work, "data")


def figures(app):
    return dict(re.findall(r"<span>([^<]*)</span><b>([^<]*)</b>", text_of(app)))


def test_the_figures_are_the_sites_own_and_follow_a_correction():
    _, app = page_for(BASE | {"Currency": T.site_no.map({801: "EUR", 802: "NOK"}), "Other": 2 * T.kwh})
    here, shown = T[T.site == "Mill Lane"], figures(app)
    assert [shown[name] for name in ("Sites", "Chargers", "At all hours")] == ["2", "3", f"{RATE} EUR"]
    assert shown["Typical stay"] == f"{here.minutes.median():g} min"
    sessions, billed = re.search(r"(\d+) sessions from .* billed ([\d,.]+) EUR a day", text_of(app)).groups()
    assert int(sessions) == len(here)
    assert float(billed.replace(",", "")) == pytest.approx(here.paid.sum() / 5, rel=0.005)
    corrected = figures(app.selectbox(key="role:energy").set_value("Other").run())
    assert float(corrected["kWh a session"]) == pytest.approx(2 * here.kwh.mean(), abs=0.05)


def test_data_demand_and_the_command_lead_with_the_advices_two_counts_of_drivers(tmp_path, capsys):
    (path := tmp_path / "export.csv").write_bytes(csv(BASE))
    work = Workspace.with_sample()
    open_uploads(work, (load(path),))
    work.explore().wait_for_an_answer(120)
    sentence = todays_drivers_sentence(work.advice_so_far())
    for page in ("data", "demand"):
        assert sentence in html.unescape(re.search(r'cy-lead">([^<]*)', text_of(opened(work, page)))[1])
    main(["fit", str(path)])
    assert capsys.readouterr().out.splitlines()[1] == sentence


def test_a_summary_is_told_that_it_holds_totals_and_is_asked_for_no_column():
    _, app = page_for({"Month": ["January", "February", "March"], "Sessions": [40, 52, 47], "kWh": [900, 990, 950]})
    assert "The file holds totals" in text_of(app)
    assert not app.main.selectbox


def test_an_answer_is_remembered_for_the_same_headers_and_only_in_the_app(cli, tmp_path):
    _, app = page_for(UNKNOWN_SITE)
    assert figures(app)["Sites"] == "1"
    assert figures(click(app, "Use it"))["Sites"] == "2"
    _, app = page_for(pd.DataFrame(UNKNOWN_SITE)[20:])
    assert figures(app)["Sites"] == "2"
    assert "corrections to an earlier file" in text_of(app)
    assert "corrections" not in text_of(page_for(UNKNOWN_SITE | {"Note": ""})[1])
    (path := tmp_path / "export.csv").write_bytes(csv(UNKNOWN_SITE))
    assert len(cli("inspect", path)["sites"]) == 1
    assert figures(click(app, "Forget them"))["Sites"] == "1"
    assert mappings.recall(Upload("", path.read_bytes())) is None


@pytest.mark.parametrize("damage", [b"{", b"[]", b'{"columns": [["site", 3]]}', b'{"columns": 3}'])
def test_a_damaged_memory_is_passed_over(tmp_path, damage):
    mappings.remember(upload := Upload("", csv(BASE)), options := ReadOptions(energy_unit="wh"))
    assert mappings.recall(upload) == options
    next(tmp_path.rglob("mappings/*")).write_bytes(damage)
    assert mappings.recall(upload) is None


def test_sites_are_merged_and_parted_with_one_control():
    work, app = page_for(BASE)

    def make_up(*names):
        app.multiselect(key="Names in the file that make up this site").set_value(list(names)).run()
        return work.project.name, work.project.demand.chargers_today, figures(app)["Sites"]

    assert make_up("Mill Lane", "Ferry Road") == ("Ferry Road + Mill Lane", 6, "1")
    assert "read as one site: Ferry Road, Mill Lane." in text_of(app)
    assert make_up("Ferry Road") == ("Ferry Road", 3, "2")
    assert make_up() == ("Ferry Road", 3, "2")


def test_another_encoding_is_a_click_away():
    work, app = page_for(BASE | {"Site": T.site.replace("Mill Lane", "Genève")}, "mac-roman")
    assert work.project.demand.name != "Genève"
    assert "Mac: Genève" in app.selectbox(key="Encoding").options
    app.selectbox(key="Encoding").set_value("mac-roman").run()
    assert work.project.demand.name == "Genève"


def test_the_pickers_are_folded_away_unless_the_reading_is_in_doubt():
    def pickers(app):
        return next(folded for folded in app.expander if folded.label == "Columns, units and formats")

    folded = pickers(page_for(BASE)[1])
    assert not folded.proto.expanded
    assert folded.selectbox(key="Encoding").options[0] == "UTF-8 (automatic)"
    assert folded.selectbox(key="role:cost")
    _, app = page_for(UNKNOWN_SITE)
    assert pickers(app).proto.expanded
    assert pickers(click(app, "Use it")).proto.expanded  # it does not shut under the operator's hands


def test_clock_hours_in_utc_say_so(tmp_path, capsys):
    columns = BASE | {side: BASE[side].dt.tz_localize("UTC") for side in ("Start", "End")}
    _, app = page_for(columns)
    assert "When the chargers are in use, in UTC" in app.subheader.values
    local = app.selectbox(key="The site's time zone").set_value("Europe/Oslo").run()
    assert "When the chargers are in use" in local.subheader.values
    (path := tmp_path / "export.csv").write_bytes(csv(columns))
    main(["inspect", str(path)])
    assert f"to {T.start.max().isoformat()} UTC." in capsys.readouterr().out
