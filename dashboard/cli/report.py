"""The `report` command."""

from __future__ import annotations

import argparse
from dataclasses import replace

from dashboard.cli import formats
from dashboard.cli.flags import ALL_SETTINGS, add_model_flags
from dashboard.cli.output import Output, terminal_runner
from dashboard.cli.reading import ANY_SOURCE
from dashboard.cli.simulating import outcome_output
from dashboard.cli.source import open_source
from dashboard.cli.writing import add_output_flag, ending_of, write_output
from dashboard.report import FORMATS
from dashboard.report.deck import (
    ADVICE,
    BOOKED_RUN,
    DEFAULT,
    SLIDE_NAMES,
    WITH_CEILING,
    build_deck,
    choice_named,
    chosen_keys,
    compute_all,
    name_of,
    needs_of,
    recommending,
    with_slide,
)
from dashboard.report.slides import Deck
from dashboard.words.assumptions import cautions
from pricing_core import InputError, Project
from pricing_core.project import QUESTIONS, Choice, Question

_OUR_ADVICE = "advice"
_THE_DEFAULT = "default"


def _named_slides(text: str) -> tuple[Choice, ...]:
    keys: list[Choice] = []
    for name in text.replace(",", " ").split():
        keys += DEFAULT if name == _THE_DEFAULT else [choice_named(name)]
    if not keys:
        raise InputError("Name at least one slide.", flag="--slides")
    return tuple(keys)


def _with_choices(project: Project, args: argparse.Namespace) -> Project:
    typed = {name: text for name in ("title", "organisation", "notes") if (text := getattr(args, name)) is not None}
    project = replace(project, **typed)
    if args.slides is not None:
        project = replace(project, slides=_named_slides(args.slides))
    for name in args.what_if or ():
        project = replace(project, slides=with_slide(project, choice_named(name)))
    if args.vary:
        project = replace(project, slides=with_slide(project, Question("sweep", tuple(args.vary))))
    if args.recommend is not None:
        is_a_scenario = args.recommend in (scenario.name for scenario in project.scenarios)
        name = None if args.recommend == _OUR_ADVICE and not is_a_scenario else args.recommend
        project = replace(project, scenarios=recommending(project, name))
    return project


def _left_out(project: Project, deck: Deck) -> list[str]:
    """The default slides fit themselves to the site, so only others are missed."""
    made = {slide.key for slide in deck.slides}
    names = [name_of(key) for key in chosen_keys(project) if key not in DEFAULT]
    return [f"The slide {name!r} is left out, since it does not apply here." for name in names if name not in made]


def _report(args: argparse.Namespace) -> Output:
    report_format = FORMATS[ending_of(args.out).removeprefix(".")]
    project, log = open_source(args)
    project = _with_choices(project, args)
    needs = needs_of(project)
    if args.json:  # it holds the figures of `simulate`, whichever slides are chosen
        needs.append(BOOKED_RUN)
    results = compute_all(needs, terminal_runner(args.threads), project, log)
    deck = build_deck(project, results).deck
    if not deck.slides:
        raise InputError("None of the chosen slides applies here. Choose others.", flag="--slides")
    write_output(args.out, report_format.write(deck))

    titles = [f"{number}. {slide.title}" for number, slide in enumerate(deck.slides, 1)]
    text = "\n".join([*titles, f"\nWrote {args.out}."])
    if outcome := results.get(WITH_CEILING) or results.get(BOOKED_RUN):
        output = outcome_output(project, outcome)
        return replace(output, text=text, warnings=(*output.warnings, *_left_out(project, deck)))
    warnings = dict.fromkeys([*project.warnings, *cautions(project, results.get(ADVICE)), *_left_out(project, deck)])
    return Output({}, text, tuple(warnings))


def define_report(parser: argparse.ArgumentParser) -> None:
    add_model_flags(parser, _report, ANY_SOURCE, ALL_SETTINGS)
    text = "the slides as PowerPoint, PDF or HTML, their tables as a workbook, or their charts as pictures in a .zip"
    add_output_flag(parser, "--out", formats.REPORTS, "NAME.pptx|.pdf|.html|.xlsx|.zip", text, required=True)
    for name in ("title", "organisation", "notes"):
        parser.add_argument(f"--{name}", metavar="TEXT", help=f"the {name} to show in the slides")
    text = (
        f"the slides in their order, in place of those that the project holds. '{_THE_DEFAULT}' stands for the first "
        f"{len(DEFAULT)} of these: {', '.join(SLIDE_NAMES)}"
    )
    parser.add_argument("--slides", metavar="NAME,...", help=text)
    text = f"what the first slide recommends: '{_OUR_ADVICE}', or the name of one of the project's scenarios"
    parser.add_argument("--recommend", metavar="NAME", help=text)
    studies = ["scenarios", *(kind for kind in QUESTIONS if kind != "sweep")]
    parser.add_argument("--what-if", action="append", choices=studies, help="add this study's slides; can be repeated")
    parser.add_argument("--vary", action="append", metavar="NAME=V1,V2,...", help="add slides that vary this setting")
