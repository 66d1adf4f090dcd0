import re

import pytest

import beamlib as bl
from beamlib import plots
from beamlib.base.checks import no_progress
from beamlib.paper.findings import page as findings
from beamlib.schedulers.catalogue import SCHEDULERS
from beamlib.views.glossary import scheduler_glossary, term_glossary
from oracles import ROOT

PAGES = ["README.md", *sorted(f"docs/{path.name}" for path in (ROOT / "docs").glob("*.md"))]
NUMBER = re.compile(r"-?\d+(?:\.\d*)?")


def text_of(page):
    return (ROOT / page).read_text("utf-8")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", text_of(page), re.DOTALL)


@pytest.mark.parametrize(
    "page", ["README.md", "docs/library.md", "docs/budgets.md", "docs/arms.md"]
)
def test_the_python_examples_run(page, capsys):
    exec("\n".join(blocks(page, "python")), {})
    assert "whittle" in capsys.readouterr().out


def assert_same_within_rounding(printed, shown):
    """A number may differ by one in the last digit that is shown."""
    assert NUMBER.sub("#", printed).split() == NUMBER.sub("#", shown).split()
    for real, stated in zip(NUMBER.findall(printed), NUMBER.findall(shown), strict=True):
        last_digit = 10.0 ** -len(stated.partition(".")[2])
        assert float(real) == pytest.approx(float(stated), abs=1.001 * last_digit)


def test_the_tutorial_shows_its_real_output(tmp_path, monkeypatch, capsys):
    page = "docs/tutorial.md"
    monkeypatch.chdir(tmp_path)
    (tmp_path / "users.csv").write_text(blocks(page, "csv")[0], "utf-8")
    names = {}
    for code, shown in zip(blocks(page, "python"), blocks(page, "text"), strict=True):
        exec(code, names)
        assert_same_within_rounding(capsys.readouterr().out, shown)
    assert (tmp_path / "cost.html").stat().st_size > 0


def test_the_glossary_page_is_the_programs_glossary():
    schedulers = scheduler_glossary(list(SCHEDULERS))
    assert text_of("docs/glossary.md") == (
        f"# Glossary\n\n## Terms\n\n{term_glossary()}\n\n## Schedulers\n\n{schedulers}\n"
    )


def test_measuring_the_findings_again_would_keep_their_prose(monkeypatch):
    for name in vars(findings).copy():
        if name.endswith("_rows"):
            monkeypatch.setattr(findings, name, lambda progress: [{"column": "cell"}])
    for name in ("_verdicts", "_below_full_load"):
        monkeypatch.setattr(findings, name, lambda progress: [{"column": "cell"}])

    def prose(text):
        return [line for line in text.splitlines() if not line.startswith("|")]

    page = text_of("docs/findings.md")
    updated = findings.updated_page(page, no_progress)
    assert prose(updated) == prose(page)
    assert updated.count("| cell |") == len(findings.tables())


def test_the_readme_lists_every_page():
    assert [page for page in PAGES[1:] if f"]({page}) |" not in text_of("README.md")] == []


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_to_a_file_and_a_heading(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text_of(page)):
        target = (ROOT / page).parent / name if name else ROOT / page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]


def test_the_file_examples_open():
    assert len(bl.read_users(blocks("docs/files.md", "csv")[0].encode())) == 2
    assert bl.load_settings(blocks("docs/files.md", "json")[0].encode())["seed"] == 3


def test_every_public_name_is_documented():
    manual = (ROOT / "docs/library.md").read_text("utf-8")
    assert [name for name in [*bl.__all__, *plots.__all__] if name not in manual] == []


def test_ci_runs_the_readmes_test_command():
    assert blocks("README.md", "sh")[1] in (ROOT / ".ci/run").read_text()


@pytest.mark.parametrize("page", PAGES)
def test_no_command_needs_what_windows_powershell_lacks(page):
    inline = re.findall(r"`((?:\.venv/|npm |pip |beamlib )[^`]*)`", text_of(page))
    for command in [*blocks(page, "sh"), *blocks(page, "powershell"), *inline]:
        unquoted = re.sub(r'"[^"]*"', "", command)
        assert not re.search(r"&&|\|\||\*|\\$", unquoted, re.MULTILINE), command
