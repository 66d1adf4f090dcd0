"""Every public name has a docstring that names its arguments, and an example that is true."""

import dataclasses
import doctest
import inspect
import re

import pytest

import beamlib as bl
from beamlib import plots

PUBLIC = {name: getattr(module, name) for module in (bl, plots) for name in module.__all__} | {
    f"Result.{name}": member
    for name, member in vars(bl.Result).items()
    if not name.startswith("_") and (inspect.isfunction(member) or isinstance(member, property))
}


def arguments_of(public):
    if dataclasses.is_dataclass(public):
        names = [field.name for field in dataclasses.fields(public)]
    else:
        names = list(inspect.signature(public).parameters) if inspect.isfunction(public) else []
    return {name for name in names if name != "self" and not name.startswith("_")}


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("name", PUBLIC)
def test_the_example_prints_what_it_shows(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # No globals, so that an example works when it is pasted.
    test = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__ or "", {}, name, None, 0)
    assert any(example.want for example in test.examples), f"{name} has no example with output."
    report = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.NORMALIZE_WHITESPACE)
    assert not runner.run(test, out=report.append).failed, "".join(report)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("name", PUBLIC)
def test_the_docstring_explains_each_argument_and_the_result(name):
    public = PUBLIC[name]
    text = inspect.getdoc(public)
    entries = re.findall(r"^    \**(\w+(?:, \w+)*): ", text, re.MULTILINE)
    assert arguments_of(public) <= {word for entry in entries for word in entry.split(", ")}
    if inspect.isfunction(public) and inspect.signature(public).return_annotation is not None:
        assert "\nReturns:\n" in text
