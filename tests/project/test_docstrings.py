"""The examples in the docstrings of the library."""

import doctest
import inspect
from importlib import import_module

import pytest

import tugcore
from tugcore.sources import PACKAGE, module_name

WITH_EXAMPLES = sorted(
    module_name(path) for path in PACKAGE.glob("*/**/*.py") if ">>>" in path.read_text("utf-8")
)
FUNCTIONS = [name for name in tugcore.__all__ if name.islower() and not name.startswith("read_")]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_the_examples_run(module):
    names = {}
    exec(doctest.script_from_examples(tugcore.__doc__), names)
    outcome = doctest.testmod(import_module(module), globs=names)
    assert (outcome.attempted > 0, outcome.failed) == (True, 0)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_public_function_explains_every_argument(name):
    function = getattr(tugcore, name)
    arguments = function.__doc__.partition("Args:")[2].partition("Returns:")[0]
    assert [each for each in inspect.signature(function).parameters if each not in arguments] == []
    assert "Example:" in function.__doc__
