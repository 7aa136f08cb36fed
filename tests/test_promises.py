"""All that is public is documented, and its examples hold."""

import doctest
import inspect

import pytest

import pricing_core

PUBLIC = {name: getattr(pricing_core, name) for name in pricing_core.__all__ if name != "__version__"}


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
