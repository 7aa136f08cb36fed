"""One autosave for each project, which only the operator deletes."""

import os
import shutil

from dashboard.state import autosave
from dashboard.state.workspace import Workspace
from pricing_core import Project, load_project
from pricing_core.sessions import Upload
from tests.conftest import ROOT
from tests.dashboard.pages.test_pages import _restore_main, click, opened, text_of  # noqa: F401

OF_RELEASE_1_3 = ROOT / "tests" / "fixtures" / "project_v4.json"


def edited(work, **changes):
    work.attempt(lambda: work.set(**changes))
    return work


def files():
    return sorted(autosave.folder().glob("*.json"))


def test_a_project_has_one_autosave_through_reloads_resuming_and_its_export():
    work = edited(Workspace.with_sample(), chargers=3)
    edited(work.fork(reloaded=True), chargers=4)
    next_day = Workspace.with_sample()
    next_day.attempt(lambda: next_day.resume(autosave.recent()[0]))
    next_day.attempt(lambda: next_day.open_files(work.uploads))
    edited(next_day, chargers=5)
    next_day.attempt(lambda: next_day.open_files((Upload("work.json", next_day.project.to_bytes()),)))
    from_its_file = Workspace.with_sample()
    from_its_file.attempt(lambda: from_its_file.open_files((Upload("work.json", next_day.project.to_bytes()),)))
    edited(from_its_file, chargers=6)
    assert [load_project(path).settings.chargers for path in files()] == [6]


def test_two_tabs_on_one_project_both_keep_their_work_and_the_second_is_told():
    one = edited(Workspace.with_sample(), chargers=3)
    two = one.fork()
    edited(one, going_rate=0.8)
    edited(two, going_rate=0.6)
    assert "Another tab has changed this project" in text_of(opened(two, "data"))
    edited(one, chargers=4)
    edited(two, chargers=5)
    assert (one.split_off, two.split_off) == (False, False)
    assert {load_project(path) for path in files()} == {one.project, two.project}


def test_no_autosave_is_deleted_for_its_age_or_their_number():
    for number in range(25):
        path = autosave.save(Project(demand=None, title=str(number)), None).path
        path.with_suffix(".named").touch()  # release 1.3's notice that it would be deleted
        for each in (path, path.with_suffix(".named")):
            os.utime(each, (1e9 - number, 1e9 - number))
    (autosave.folder() / "damaged.json").write_text("{")
    assert [saved.project.title for saved in autosave.recent()] == [str(number) for number in range(25)]
    assert len(files()) == 26


def test_an_autosave_of_release_1_3_is_offered_once_and_forgotten_only_after_asking():
    autosave.folder().mkdir(parents=True)
    for tab in ("one", "two"):
        shutil.copy(OF_RELEASE_1_3, autosave.folder() / f"{tab}.json")
    assert [saved.project for saved in autosave.recent()] == [load_project(OF_RELEASE_1_3)]
    app = opened(Workspace.with_sample(), "data")
    click(click(app, "Forget"), "Keep it")
    assert len(files()) == 2
    click(click(app, "Forget"), "Delete it")
    assert files() == []


def test_forgetting_spares_what_a_tab_has_saved_since():
    work = edited(Workspace.with_sample(), chargers=3)
    (listed,) = autosave.recent()
    edited(work, chargers=4)
    autosave.forget(listed)
    assert [saved.project for saved in autosave.recent()] == [work.project]


def test_projects_of_the_same_sites_can_be_told_apart_and_resumed():
    for price in (0.61, 0.62):
        edited(Workspace.with_sample(), price=price)
    work = Workspace.with_sample()
    app = opened(work, "data")
    names = app.selectbox(key="Saved on this computer").options
    assert len(set(names)) == 2
    assert "a price of 0.62" in text_of(app)
    app.selectbox(key="Saved on this computer").set_value(autosave.recent()[1].path.stem).run()
    assert "a price of 0.61" in text_of(app)
    click(app, "Resume")
    assert (work.project.settings.price, len(files())) == (0.61, 2)
