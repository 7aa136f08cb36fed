"""All that a program can rely on. `python -m tests.surface` prints it, to be kept in fixtures/ at each release."""

import contextlib
import dataclasses
import inspect
import io
import json
import re
import tempfile
from pathlib import Path

import pricing_core
from dashboard.cli import COMMANDS, main

SMALL = "--site Retail --days 10 --effort quick"
RUNS = {  # a command, with any flag that gives it other keys
    "inspect": "sample",
    "fit": "sample --site Retail",
    "simulate": f"sample {SMALL}",
    "simulate --ceiling": f"sample {SMALL}",
    "sweep": f"sample {SMALL} --vary chargers=3",
    "backtest": f"sample {SMALL}",
    "sites": f"sample {SMALL}",
    "report": f"sample {SMALL} --out OUT.xlsx",
    "tariff": f"sample {SMALL} --out OUT.json",
    "tariff --kind live": f"sample {SMALL} --out OUT.json",
    "trial": "sample --site Retail",
    "trial --all-sites": "sample",
    "review": "sample --site Retail",
}
_KEYED_BY_DATA = ("dropped", "example_rows")


def _printed(*words):
    with contextlib.redirect_stdout(text := io.StringIO()), contextlib.suppress(SystemExit):
        main(words)
    return text.getvalue()


def _parameters(function):
    """With its place for one that can be given by position."""
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        if not each.name.startswith("_"):
            yield each.name if each.kind == each.KEYWORD_ONLY else f"{each.name}@{place}"


def python_names():
    for name in pricing_core.__all__:
        thing = getattr(pricing_core, name)
        yield name
        if callable(thing) and thing is not pricing_core.InputError:
            yield from (f"{name}({each})" for each in _parameters(thing))
        if dataclasses.is_dataclass(thing):
            yield from (f"{name}.{field.name}" for field in dataclasses.fields(thing) if field.name[0] != "_")
        for member, value in vars(thing).items() if inspect.isclass(thing) else ():
            if member[0] != "_":
                yield f"{name}.{member}"
                yield from (
                    f"{name}.{member}({each})" for each in (inspect.isfunction(value) and _parameters(value)) or ()
                )


def flags(command):
    return set(re.findall(r"(?m)^  (--[a-z-]+)", _printed(*command.split(), "--help")))


def _paths(value, path=""):
    if isinstance(value, list):
        for item in value:
            yield from _paths(item, path)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}/{key}"
            yield from () if key in _KEYED_BY_DATA else _paths(item, f"{path}/{key}")


def json_keys(command, folder):
    words = [word.replace("OUT", str(Path(folder) / "out")) for word in RUNS[command].split()]
    return set(_paths(json.loads(_printed(*command.split(), *words, "--json"))))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        surface = {
            "python": sorted(set(python_names())),
            "flags": {command: " ".join(sorted(flags(command))) for command in ["", *COMMANDS]},
            "keys": {command: sorted(json_keys(command, folder)) for command in RUNS},
        }
    print(json.dumps(surface, indent=1))
