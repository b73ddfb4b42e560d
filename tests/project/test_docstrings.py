"""The docstrings of the library, and their examples."""

import dataclasses
import doctest
import inspect
import re
from importlib import import_module

import pytest

import tugcore
from tugcore.sources import PACKAGE, module_name

WITH_EXAMPLES = sorted(
    module_name(path) for path in PACKAGE.glob("*/**/*.py") if ">>>" in path.read_text("utf-8")
)
EXPORTED = {name: getattr(tugcore, name) for name in tugcore.__all__}
CLASSES = {
    name: each
    for name, each in EXPORTED.items()
    if inspect.isclass(each) and not issubclass(each, Exception)
}
FUNCTIONS = {name: each for name, each in EXPORTED.items() if inspect.isfunction(each)} | {
    f"{owner}.{name}": member
    for owner, each in CLASSES.items()
    for name, member in vars(each).items()
    if inspect.isfunction(member) and not name.startswith("_")
}


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_the_examples_run(module):
    names = {}
    exec(doctest.script_from_examples(tugcore.__doc__), names)
    outcome = doctest.testmod(import_module(module), globs=names)
    assert (outcome.attempted > 0, outcome.failed) == (True, 0)


def explained(doc, section):
    """The names that stand before a colon in this section."""
    text = inspect.cleandoc(doc).partition(f"{section}:\n")[2].partition("\n\n")[0]
    return set(
        re.findall(r"\w+", " ".join(re.findall(r"^    \**(\w[\w, ]*):", text, re.MULTILINE)))
    )


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_public_function_explains_every_argument_and_its_result(name):
    function = FUNCTIONS[name]
    arguments = set(inspect.signature(function).parameters) - {"self"}
    assert explained(function.__doc__, "Args") == arguments
    assert "Returns:" in function.__doc__ and ">>>" in function.__doc__
    if may_warn(function):
        assert "Warns:" in function.__doc__


def may_warn(function, depth=2):
    """Whether it warns, or a function or a method of its own that it calls does."""
    source = inspect.getsource(function).replace(function.__doc__ or "\0", "")
    owner = function.__globals__.get(function.__qualname__.partition(".")[0])
    called = [function.__globals__.get(name) for name in re.findall(r"(?<![.\w])(\w+)\(", source)]
    called += [getattr(owner, name, None) for name in re.findall(r"self\.(\w+)\(", source)]
    ours = [f for f in called if inspect.isfunction(f) and f.__module__.startswith("tugcore")]
    return "warn(" in source or (depth > 0 and any(may_warn(each, depth - 1) for each in ours))


def test_the_check_of_warnings_applies_to_the_fits():
    warning = {name for name, function in FUNCTIONS.items() if may_warn(function)}
    assert {"fit", "fit_tracks", "fit_conditions", "Fit.intervals", "Fit.plot"} <= warning
    assert "steady_state" not in warning


@pytest.mark.parametrize("name", CLASSES)
def test_a_public_class_explains_every_field(name):
    each = CLASSES[name]
    fields = [f.name for f in dataclasses.fields(each)] if dataclasses.is_dataclass(each) else []
    assert {f for f in fields if f[0] != "_"} <= explained(each.__doc__, "Attributes")
    assert ">>>" in each.__doc__
