"""Saving the project of `fit`, without losing the work in a project that is already there."""

from __future__ import annotations

import argparse
from dataclasses import fields
from pathlib import Path
from typing import Any

from dashboard.cli.formats import PROJECT
from dashboard.cli.writing import OVERWRITE, is_input, write_output
from pricing_core import InputError, Project, load_project

_WORK = {
    "title": "the report's title",
    "organisation": "the report's organisation",
    "notes": "the report's notes",
    "slides": "the choice of slides",
    "scenarios": "the scenarios",
    "earlier": "what earlier exports showed",
}


def _flags_set(options: Any) -> set[str]:
    defaults = type(options)()
    names = [field.name for field in fields(options) if getattr(options, field.name) != getattr(defaults, field.name)]
    return {f"the entry for {name.replace('_', ' ')}" for name in names}


def _work_in(project: Project) -> set[str]:
    """In words, all that a project holds and that its export alone would not give again."""
    work = {words for name, words in _WORK.items() if getattr(project, name)}
    for options in (project.settings, project.read_options, project.fit_options):
        work |= _flags_set(options)
    for record in project.records[:-1]:  # the last is the open site's, which the fields above hold too
        if record.scenarios or record.earlier or _flags_set(record.entered) or _flags_set(record.fit_options):
            work.add(f"what is kept for {record.place.site}")
    return work


def _subject(project: Project) -> tuple[object, ...]:
    """Every month's export may have the same name, so its rows are counted too."""
    return project.name, project.origin.speed, project.origin.rows


def _check_refit(name: str, old: Project, new: Project) -> None:
    advice = (
        "To go on from that project, give it as an input too. Or choose another name, or say that it may be replaced."
    )
    if _subject(old) != _subject(new):
        raise InputError(f"{name} holds another project, of another site or export. {advice}", flag=OVERWRITE)
    if lost := _work_in(old) - _work_in(new):
        raise InputError(f"Replacing {name} would lose {', '.join(sorted(lost))}. {advice}", flag=OVERWRITE)


def save_project(args: argparse.Namespace, project: Project) -> None:
    """`check_outputs` lets a project of the same export pass, since only the fit tells which site is meant."""
    path = Path(args.out)
    if path.exists() and not args.overwrite and not is_input(args, args.out) and PROJECT.recognises(path):
        _check_refit(args.out, load_project(path), project)
    write_output(args.out, project.to_bytes())
