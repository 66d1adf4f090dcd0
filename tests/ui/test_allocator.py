import os
import platform
import subprocess
import sys

import pytest

from beamlib.base.memory import SETTING
from oracles import ROOT

# Six threads live on, as sessions do. The budget has room for one of their arrays at a time.
TAKING_TURNS = """
import threading, numpy, psutil
from beamlib.base.memory import BUDGET
from beamlib.ui.running.allocator import return_freed_memory

return_freed_memory()

def work():
    with BUDGET.reserve(30_000_000):
        for _ in range(2):
            numpy.ones(30_000_000, numpy.uint8)
    finished.wait()
    measured.wait()

finished, measured = threading.Barrier(7), threading.Event()
before = psutil.Process().memory_info().rss
for _ in range(6):
    threading.Thread(target=work).start()
finished.wait()
print(psutil.Process().memory_info().rss - before)
measured.set()
"""


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="only glibc is told")
def test_work_that_took_turns_leaves_no_memory_behind():
    environment = os.environ | {SETTING: "40"}
    kept = subprocess.check_output([sys.executable, "-c", TAKING_TURNS], cwd=ROOT, env=environment)
    assert int(kept) < 20e6


def test_the_library_leaves_the_allocator_alone():
    touching = [
        file.relative_to(ROOT).as_posix()
        for file in (ROOT / "beamlib").rglob("*.py")
        if "mallopt" in file.read_text("utf-8")
    ]
    assert touching == ["beamlib/ui/running/allocator.py"]  # no numerical layer may import it
