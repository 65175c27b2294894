"""Every public name has a numpydoc docstring with its parameters, and an example that runs."""

import doctest
import inspect
import runpy
from pathlib import Path

import matplotlib.pyplot
import numpy as np
import pytest
from numpydoc.docscrape import NumpyDocString
from test_release import MODULES

import timberdol as td

matplotlib.use("agg")
PUBLIC = {
    f"{module.__name__}.{name}": member
    for module in (td, *(getattr(td, name) for name in MODULES))
    for name in module.__all__
    if callable(member := getattr(module, name))
}


def documented(sections):
    return {name.strip(" *") for section in sections for entry in section for name in entry.name.split(",")}


@pytest.mark.parametrize("name", PUBLIC)
def test_its_parameters_are_described_and_its_example_runs(name, tmp_path, monkeypatch):
    member = PUBLIC[name]
    text = inspect.cleandoc(member.__doc__)
    parsed = NumpyDocString(text)
    if not (inspect.isclass(member) and issubclass(member, BaseException)):
        sections = [parsed[each] for each in ("Parameters", "Other Parameters", "Attributes")]
        assert set(inspect.signature(member).parameters) <= documented(sections)
    if inspect.isfunction(member) and member.__annotations__["return"] is not None:
        assert parsed["Returns"]
    monkeypatch.chdir(tmp_path)
    if ".csv" in text:
        runpy.run_path(Path(__file__).parents[1] / "examples" / "made_up_data.py")
    example = doctest.DocTestParser().get_doctest(text, {"td": td, "np": np}, name, None, 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE).run(example)
    matplotlib.pyplot.close("all")
    assert outcome.attempted and not outcome.failed


def test_a_scenario_prints_in_short_lines_that_build_it_again(floor):
    assert max(map(len, repr(floor).splitlines())) <= 100
    assert eval(repr(floor), {name.rpartition(".")[2]: member for name, member in PUBLIC.items()}) == floor


def test_a_notebook_shows_tables_in_which_text_stays_text(roof):
    named = td.Scenario(strength=roof.strength, loads=[td.Load("<b>", roof.loads[1].process)])
    for shown in named, td.form(named, 1):
        assert "<table>" in shown._repr_html_() and "&lt;b&gt;" in shown._repr_html_()
    assert "standard_error</th>" in td.fit.distribution([1, 2, 3, 4, 6], "gamma")._repr_html_()
