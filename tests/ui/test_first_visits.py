"""Visitors who reach a new server together import its modules in several threads at once."""

import ast
import subprocess
import sys

import pytest

from beamlib.ui.frame.menu import PAGES
from ui.apps import ROOT

GATE = "import beamlib.ui.one_import_at_a_time"
TOGETHER = """
import sys
from concurrent.futures import ThreadPoolExecutor

with ThreadPoolExecutor(len(sys.argv)) as pool:
    list(pool.map(lambda code: exec(code, {}), sys.argv[1:]))
"""


def imports_of(script):
    statements = ast.parse((ROOT / script).read_text("utf-8")).body
    return [
        ast.unparse(each) for each in statements if isinstance(each, ast.Import | ast.ImportFrom)
    ]


def run_together(programs, folder=ROOT):
    command = [sys.executable, "-c", TOGETHER, *programs]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=200)


@pytest.mark.parametrize("page", PAGES)
def test_a_page_waits_for_its_turn_before_it_imports_anything_large(page):
    imports = imports_of(PAGES[page].script)
    for earlier in imports[: imports.index(GATE)]:
        assert earlier.split()[1].partition(".")[0] in {"streamlit", *sys.stdlib_module_names}


def test_all_pages_start_at_the_same_moment():
    run = run_together("\n".join(imports_of(page.script)) for page in PAGES.values())
    assert run.returncode == 0, run.stderr


@pytest.mark.parametrize("is_guarded", [False, True])
def test_a_package_that_is_imported_late_may_be_entered_by_two_doors(tmp_path, is_guarded):
    package = tmp_path / "late"
    package.mkdir()
    slow_start = "import time; time.sleep(1); base = 1; from late.door import name"
    (package / "__init__.py").write_text(slow_start)
    (package / "door.py").write_text("from late import base; name = base")
    first = GATE if is_guarded else ""
    slow_way = "import time; time.sleep(0.2); import late.door"
    run = run_together([f"{first}\nimport late", f"{first}\n{slow_way}"], tmp_path)
    assert (run.returncode == 0) == is_guarded, run.stderr
