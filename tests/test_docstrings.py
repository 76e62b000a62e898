"""Each public name has an example in its docstring, and every example prints what it says."""

import doctest
import inspect
from importlib.metadata import version

import pytest

import mpfa


@pytest.mark.parametrize("name", mpfa.__all__)
def test_the_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    for test in doctest.DocTestFinder().find(getattr(mpfa, name), name, globs={}):
        runner.run(test)
    assert runner.tries > 0
    assert runner.failures == 0


@pytest.mark.parametrize("name", [name for name in mpfa.__all__ if inspect.isfunction(getattr(mpfa, name))])
def test_a_function_describes_its_parameters_result_and_errors(name):
    function = getattr(mpfa, name)
    text = inspect.getdoc(function)
    assert [title for title in ("Parameters", "Returns", "Raises") if f"\n{title}\n---" not in text] == []
    described = text[text.index("\nParameters\n") : text.index("\nReturns\n")]
    named = [each.name for each in inspect.signature(function).parameters.values() if each.kind != each.VAR_KEYWORD]
    assert [parameter for parameter in named if parameter not in described] == []


def test_the_version_is_the_installed_one():
    assert mpfa.__version__ == version("mpfa")
