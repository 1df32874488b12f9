"""Each public function's docstring has its parameters, its result, and an example that holds."""

import doctest
import inspect
import re

import pytest

import weakforms as wf

FUNCTIONS = {
    name: value
    for module in (wf, wf.shapes)
    for name in module.__all__
    if inspect.isfunction(value := getattr(module, name))
}
# `placed` takes a class that is not public.
METHODS = [
    name
    for name, value in vars(wf.Section).items()
    if inspect.isfunction(value) and not name.startswith("_") and name != "placed"
]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_docstring_is_whole_and_true(name, tmp_path, monkeypatch):
    text = inspect.getdoc(FUNCTIONS[name])
    parts = re.search(r"\nArgs:(.+)\nReturns:\n.+\nExample:\n.+", text, re.S)
    assert parts, "it needs Args, Returns and Example"
    described = re.findall(r"^    \**(\w+): ", parts[1], re.M)
    assert described == list(inspect.signature(FUNCTIONS[name]).parameters)

    monkeypatch.chdir(tmp_path)
    assert_example_holds(text, name)


@pytest.mark.parametrize("name", METHODS)
def test_a_sections_method_has_a_true_example(name):
    assert_example_holds(inspect.getdoc(getattr(wf.Section, name)), name)


def assert_example_holds(text, name):
    example = doctest.DocTestParser().get_doctest(text, {"wf": wf}, name, None, None)
    assert any(step.want for step in example.examples)
    assert doctest.DocTestRunner(verbose=False).run(example).failed == 0
