"""The examples in the README and the manual, taken from the pages themselves."""

import re
import shlex
from pathlib import Path

import pytest

from dashboard.cli import main
from pricing_core import sample_path

ROOT = Path(__file__).parents[1]
PAGES = {path.name: path.read_text(encoding="utf-8") for path in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]}


def commands_in(page):
    """Those in a fenced or an indented block."""
    fenced = "".join(re.findall(r"^```\w*\n(.*?)^```", page, re.DOTALL | re.MULTILINE))
    return re.findall(r"^chargeyield (.+)$", fenced, re.MULTILINE) + re.findall(
        r"^    chargeyield (.+)$", page, re.MULTILINE
    )


def programs_in(page):
    return re.findall(r"```python\n(.*?)```", page, re.DOTALL)


WITH_EXAMPLES = sorted(name for name, page in PAGES.items() if commands_in(page) or programs_in(page))


def test_the_examples_are_found():
    assert {"cli-and-api.md", "sensitivity.md"} <= set(WITH_EXAMPLES)
    assert len(commands_in(PAGES["cli-and-api.md"])) >= 12
    assert len(programs_in(PAGES["cli-and-api.md"])) >= 2


@pytest.mark.slow
@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_a_pages_examples_run_in_order(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # The manual calls the reader's own file export.csv, and their site Mill Lane.
    sample = sample_path().read_text(encoding="utf-8")
    Path("export.csv").write_text(sample.replace("Retail Park", "Mill Lane"), encoding="utf-8")
    for command in commands_in(PAGES[name]):
        assert main(shlex.split(command)) == 0, command
    names = {}
    for program in programs_in(PAGES[name]):
        exec(program, names)
    if name == "cli-and-api.md":
        at_night = names["quoter"].quote(3.0, 30, 1.0)
        assert names["quote"].rate > at_night.rate == pytest.approx(0.49, abs=0.03)


def test_every_benchmark_that_a_page_names_exists():
    named = {module for page in PAGES.values() for module in re.findall(r"[` ]benchmarks\.(?!md)(\w+)", page)}
    assert named
    assert named <= {path.stem for path in (ROOT / "benchmarks").glob("*.py")}
