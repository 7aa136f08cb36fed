"""Each command takes the flags that it uses, and no others."""

import re
from pathlib import Path

import pytest

from dashboard.cli import COMMANDS, main
from pricing_core.site import SPECS

SETTING_FLAGS = {f"--{name.replace('_', '-')}" for name in SPECS}

# Each setting that `review` does not take, with a value that is not its default.
NOT_FOR_REVIEW = {
    "--slot-minutes": 60,
    "--steps-per-slot": 1,
    "--error-target": 0.2,
    "--yearly-growth": 40,
    "--lead-hours": 9,
    "--lead-shape": "bell",
    "--flex-minutes": 30,
    "--flat-price": 0.6,
    "--no-show-share": 0.3,
    "--no-shows-pay": "yes",
    "--booking-share": 0.2,
    "--booking-fee": 2,
    "--bookable": 1,
    "--hold-minutes": 20,
    "--own-tariff": "0-24=0.6",
    "--own-fees": "per-session=1",
    "--charger-cost": 9000,
    "--policies": "uct",
    "--margin-percent": 30,
    "--days": 3,
    "--seed": 5,
    "--effort": "quick",
    "--mcts-iterations": 7,
    "--mcts-depth": 2,
    "--uct-iterations": 7,
    "--uct-depth": 2,
    "--uct-exploration": 1,
    "--uct-reuse": "no",
}


@pytest.fixture
def help_of(capsys):
    def shown(command):
        with pytest.raises(SystemExit):
            main([command, "--help"])
        return capsys.readouterr().out

    return shown


def flags_in(help_text):
    return re.findall(r"^  (--[a-z-]+)", help_text, re.MULTILINE)


def test_which_settings_each_command_leaves_out(help_of):
    left_out = {command: SETTING_FLAGS - set(flags_in(help_of(command))) for command in COMMANDS}
    assert left_out.pop("inspect") == SETTING_FLAGS
    assert left_out.pop("review") == set(NOT_FOR_REVIEW)
    assert left_out.pop("fit") == left_out.pop("report") == set()
    assert all(flags == {"--charger-cost"} for flags in left_out.values())


def test_the_settings_that_review_does_not_take_would_not_change_it(cli, tmp_path):
    plain, other = tmp_path / "plain.json", tmp_path / "other.json"
    cli("fit", "sample", "--energy-cost", 0.34, "--out", plain)
    cli("fit", plain, *(f"{flag}={value}" for flag, value in NOT_FOR_REVIEW.items()), "--out", other)
    found = cli("review", plain)
    assert found["review"]["yearly_gain"] and found["review"]["expected_percent"]
    assert cli("review", other) == found
    assert cli("review", plain, "--energy-cost", 0.1)["review"] != found["review"]


@pytest.mark.parametrize(
    ("command", "flag"),
    [
        ("review sample --uct-depth 3", "--uct-depth"),
        ("review --days=3 sample", "--days"),
        ("fit sample --threads 2", "--threads"),
        ("simulate sample --charger-cost 9000", "--charger-cost"),
        ("tariff sample --out t.json --booked", "--booked"),
        ("inspect sample --charger Rapid", "--charger"),  # the start of --charger-type
        ("sites sample --tariffs t.zip --sched x", "--sched"),
    ],
)
def test_a_flag_that_a_command_does_not_take_is_named(cli, command, flag):
    name, *rest = command.split()
    assert f"{name} does not take {flag}. " in cli(name, *rest, fails=True)


@pytest.mark.parametrize("command", COMMANDS)
def test_the_help_opens_with_a_few_common_flags(help_of, command):
    first_section = help_of(command).partition("\noptions:\n")[2].partition("\n\n")[0]
    flags = flags_in(first_section)
    assert {"--site", "--json"} <= set(flags)
    assert ("--energy-cost" in flags) == (command != "inspect")
    assert len(flags) <= 15


def test_every_flag_in_the_manual_exists(help_of):
    known = {flag for command in COMMANDS for flag in flags_in(help_of(command))}
    known |= {"--help", "--version", "--port", "--no-browser"}
    for page in (Path(__file__).parents[3] / "docs").glob("*.md"):
        if page.name != "benchmarks.md":  # whose flags are those of its scripts
            named = re.findall(r"[` ](--[a-z][a-z-]*[a-z])[` ]", page.read_text(encoding="utf-8"))
            assert set(named) <= known, page.name
