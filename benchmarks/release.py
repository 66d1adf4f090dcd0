"""`compare` against an earlier release of beamlib, taken from git. Each runs in its own process."""

import io
import statistics
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from functools import partial

from benchmarks.report import Row, duration
from tests.oracles import ROOT

BASELINE = "425229f"
_TIME_EACH_LINE = """
import sys, time, beamlib as bl
for line in sys.stdin:
    name, users = line.split()
    scenario, start = bl.preset(name, users=int(users)), time.perf_counter()
    cost = bl.compare(scenario).summary.cost.sum()
    print(time.perf_counter() - start, cost, flush=True)
"""


def release() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", BASELINE, "beamlib"], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
        command, pipe = [sys.executable, "-c", _TIME_EACH_LINE], subprocess.PIPE
        start = partial(subprocess.Popen, command, stdin=pipe, stdout=pipe, text=True, bufsize=1)
        with start(cwd=folder) as old, start(cwd=ROOT) as new:
            for name, users in (("classroom", 6), ("table2", 25)):
                rounds = [[_ask(side, f"{name} {users}") for side in (old, new)] for _ in range(32)]
                assert rounds[0][0][1] == rounds[0][1][1], "the two releases give different costs"
                then, now = (statistics.median(r[side][0] for r in rounds[1:]) for side in (0, 1))
                yield Row(
                    f"`compare`, {name}, {users} users, against commit {BASELINE}",
                    f"{then / now:.2f}× ({duration(now)} against {duration(then)})",
                )


def _ask(process: subprocess.Popen, line: str) -> list[float]:
    print(line, file=process.stdin)
    return [float(word) for word in process.stdout.readline().split()]
