import argparse
import platform
from importlib.metadata import version

from beamlib.base.machine import usable_cores
from benchmarks import (
    arms,
    browser,
    classroom,
    lesson_file,
    library,
    precision,
    small_host,
    what_if,
)

GROUPS = {
    group.__name__: group
    for group in (
        precision.precision,
        library.index,
        library.simulator,
        library.bursts,
        library.scaling,
        library.solvers,
        library.tuning,
        library.certificates,
        arms.arms,
        arms.crowds,
        what_if.what_if,
        browser.edit,
        browser.value_slider,
        browser.first_start,
        browser.dragging,
        lesson_file.lesson_file,
        classroom.huge_run,
        classroom.largest_runs,
        classroom.classroom,
        small_host.small_host,
    )
}

parser = argparse.ArgumentParser("python -m benchmarks", description="Prints a Markdown table.")
parser.add_argument("groups", nargs="*", help=f"any of {', '.join(GROUPS)}; all by default")
chosen = parser.parse_args().groups or list(GROUPS)
if unknown := set(chosen) - set(GROUPS):
    parser.error(f"unknown group: {', '.join(sorted(unknown))}")
packages = ", ".join(f"{name} {version(name)}" for name in ("numpy", "numba", "streamlit"))
print(
    f"{usable_cores()} cores, {platform.machine()}, "
    f"Python {platform.python_version()}, {packages}\n"
)
print("| What | Measured |\n|---|---|")
for name in chosen:
    for row in GROUPS[name]():
        print(row, flush=True)
