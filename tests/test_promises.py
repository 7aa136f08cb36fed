"""What was released keeps working, and all that is public is documented."""

import doctest
import inspect
import json
from pathlib import Path

import pytest

import pricing_core
from tests import surface

RELEASES = [json.loads(path.read_bytes()) for path in sorted(Path(__file__).parent.glob("fixtures/release_*.json"))]
PUBLIC = {name: getattr(pricing_core, name) for name in pricing_core.__all__ if name != "__version__"}


def test_the_released_python_names_and_arguments_remain():
    assert {name for release in RELEASES for name in release["python"]} - set(surface.python_names()) == set()


@pytest.mark.parametrize("command", RELEASES[-1]["flags"])
def test_the_released_flags_remain(command):
    released = {flag for release in RELEASES for flag in release["flags"].get(command, "").split()}
    assert released - surface.flags(command) == set()


@pytest.mark.slow
@pytest.mark.parametrize("command", RELEASES[-1]["keys"])
def test_the_released_json_keys_remain(command, tmp_path):
    released = {key for release in RELEASES for key in release["keys"].get(command, ())}
    assert released - surface.json_keys(command, tmp_path) == set()


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_is_documented_and_its_examples_hold(name):
    thing = PUBLIC[name]
    assert thing.__doc__ and not thing.__doc__.startswith(f"{name}(")  # a dataclass makes up such a one
    if inspect.isfunction(thing):
        assert [each for each in inspect.signature(thing).parameters if each not in thing.__doc__] == []
    else:
        members = (getattr(thing, member) for member in vars(thing) if member[0] != "_")
        assert [
            each for each in members if inspect.isroutine(each) or isinstance(each, property) if not each.__doc__
        ] == []
    names = vars(inspect.getmodule(thing))
    for example in doctest.DocTestFinder().find(thing, name, globs=dict(names)):
        assert not doctest.DocTestRunner().run(example).failed
