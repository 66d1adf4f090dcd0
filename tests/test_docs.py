import re

import pytest

import beamlib as bl
from beamlib import plots
from oracles import ROOT


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


@pytest.mark.parametrize("page", ["README.md", "docs/library.md"])
def test_the_python_examples_run(page, capsys):
    exec("\n".join(blocks(page, "python")), {})
    assert "whittle" in capsys.readouterr().out


def test_the_file_examples_open():
    assert len(bl.read_users(blocks("docs/files.md", "csv")[0].encode())) == 2
    assert bl.load_settings(blocks("docs/files.md", "json")[0].encode())["seed"] == 3


def test_every_public_name_is_documented():
    manual = (ROOT / "docs/library.md").read_text("utf-8")
    assert [name for name in [*bl.__all__, *plots.__all__] if name not in manual] == []


def test_ci_runs_the_readmes_test_command():
    assert blocks("README.md", "sh")[1] in (ROOT / ".ci/run").read_text()
