"""What gets installed. `.ci/wheels` checks the other systems."""

import tomllib
from importlib.metadata import version

import pytest
from numba.core.cpu import CPUTargetOptions
from packaging.requirements import Requirement
from packaging.version import Version

from oracles import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
NEEDED = [Requirement(line) for line in PROJECT["dependencies"]]


def test_running_installs_no_test_tools():
    lines = (ROOT / "requirements.txt").read_text("utf-8").splitlines()
    assert [line for line in lines if not line.startswith(("#", "--"))] == ["-e ."]
    tools = {Requirement(line).name for line in PROJECT["optional-dependencies"]["test"]}
    assert not tools & {needed.name for needed in NEEDED}


def test_only_the_tested_minor_version_of_streamlit_is_allowed():
    [allowed] = [needed.specifier for needed in NEEDED if needed.name == "streamlit"]
    tested = Version(version("streamlit"))
    nearby = [f"{tested.major}.{tested.minor + step}" for step in (-1, 0, 1)]
    assert [minor in allowed for minor in nearby] == [False, True, False]


@pytest.mark.parametrize("name", ["numba", "llvmlite"])
def test_the_compiler_has_an_upper_limit_on_every_system(name):
    [allowed] = [each.specifier for each in NEEDED if each.name == name and not each.marker]
    assert version(name) in allowed
    assert "<" in [limit.operator for limit in allowed]


def test_numba_still_has_the_private_options_that_the_kernels_use():
    options = CPUTargetOptions
    used = ["_nrt", "no_cfunc_wrapper", "forceinline"]
    assert [option for option in used if not hasattr(options, option)] == []
