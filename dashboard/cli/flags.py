"""The flags that several commands share, and the sections of the help in which they stand."""

from __future__ import annotations

import argparse
from collections.abc import Collection

from dashboard.cli.reading import Run, add_file_flags, add_filter_flags, add_reader_flags
from dashboard.words.names import POLICY
from dashboard.words.settings import FIT_OPTION, SETTING, setting_label
from pricing_core.demand import FIT_CHOICES, FIT_LIMITS
from pricing_core.site import SPECS, settings_in

# The settings that a command can take. Only the report asks whether another charger pays, and so reads its cost.
ALL_SETTINGS = tuple(SPECS)
ADVICE_SETTINGS = tuple(name for name in SPECS if name != "charger_cost")
# A review looks back at the log, so it simulates no bookings and takes no view of the year ahead.
_READ_BY_REVIEW = {*settings_in("site", "cost", "lever"), "currency"} - {"yearly_growth"}
REVIEW_SETTINGS = tuple(name for name in SPECS if name in _READ_BY_REVIEW)

_COMMON = ("price", "going_rate", "vat", "energy_cost")
_COSTS = "other costs"
_SITE = "the site and its drivers"
_PRICES = "the objective, price limits and your own prices"
_BOOKINGS = "bookings"
_SEARCH = "how the prices of bookings are searched for"
_RUN = "the run"

# A setting stands in the section of its `Spec.group`, unless it is named in the second table.
_SECTION_OF_GROUP = {
    "cost": _COSTS,
    "site": _SITE,
    "lever": _PRICES,
    "question": _PRICES,
    "booking": _BOOKINGS,
    "run": _BOOKINGS,
    "solver": _SEARCH,
}
_SECTION_OF_SETTING = {
    "charger_cost": _COSTS,
    "currency": _SITE,
    "closures": _SITE,
    "margin_percent": _PRICES,
    "seed": _RUN,
}
_METAVARS = {"own_fees": "NAME=AMOUNT,...", "spot_prices": "FILE"}
_MORE_HELP = {
    "policies": f" From: {', '.join(POLICY)}.",
    "energy_cost": " Or the name of a CSV or XLSX file with 24.",
    "spot_prices": " --energy-cost is then what is paid on top, for each kWh. The word none removes them.",
}


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _setting_help(name: str) -> str:
    text = f"{setting_label(name)}. {SETTING[name].help}{_MORE_HELP.get(name, '')}"
    return text.replace("%", "%%")


def _section_of(name: str) -> str:
    return _SECTION_OF_SETTING.get(name, _SECTION_OF_GROUP[SPECS[name].group])


def _add_fit_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("fitting demand")
    for option, choices in FIT_CHOICES.items():
        group.add_argument(_flag(option), choices=choices, help=FIT_OPTION[option].help)
    for option, (least, _) in FIT_LIMITS.items():
        group.add_argument(_flag(option), type=type(least), metavar="N", help=FIT_OPTION[option].help)
    text = "past prices per kWh with VAT, each from its date; or the name of a trial's calendar, as CSV or XLSX"
    group.add_argument("--price-history", metavar="DATE=PRICE,...", help=text)
    text = (
        "the fees that are already charged, with VAT, in place of those in the bills: such as "
        "minimum=2,per-session=0.5, or none. To try new ones, use --own-fees"
    )
    group.add_argument("--fees", metavar="NAME=AMOUNT,...", help=text)
    text = "sites so close that drivers choose between them. They change price together in a trial; repeatable"
    group.add_argument("--together", nargs="+", action="append", metavar="SITE", help=text)
    text = "a group of drivers, as fit lists them, that pays your public price; repeatable. The others are on contract"
    group.add_argument("--posted-group", dest="posted_groups", action="append", metavar="NAME", help=text)


def add_model_flags(
    parser: argparse.ArgumentParser,
    run: Run,
    sources: str,
    settings: Collection[str] = ADVICE_SETTINGS,
    threads: bool = True,
) -> None:
    """Give a command that fits demand its flags. Those that it then adds itself join the common ones at the top.

    Args:
        parser: The command's.
        run: What the command does.
        sources: The help for its first argument.
        settings: The names of the settings that can change what it prints or writes.
        threads: Whether it runs on several threads.
    """
    add_file_flags(parser, run, sources)
    for name in _COMMON:
        parser.add_argument(_flag(name), metavar="VALUE", help=_setting_help(name))
    add_filter_flags(parser)

    # The help leaves out a section that stays empty.
    titles = (_COSTS, _PRICES, _SITE, _BOOKINGS, _SEARCH, _RUN)
    sections = {title: parser.add_argument_group(title) for title in titles}
    for name in settings:
        if name not in _COMMON:
            metavar = _METAVARS.get(name, "VALUE")
            sections[_section_of(name)].add_argument(_flag(name), metavar=metavar, help=_setting_help(name))
    text = "the market to read, where the file of --spot-prices has several; part of its name is enough"
    sections[_COSTS].add_argument("--spot-column", metavar="NAME", help=text)
    if threads:
        sections[_RUN].add_argument("--threads", type=int, metavar="N", help="how many to use (default: one a core)")

    _add_fit_flags(parser)
    add_reader_flags(parser)
