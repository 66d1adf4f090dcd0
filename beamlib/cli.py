"""The `beamlib` command."""

import argparse
from pathlib import Path

from beamlib.checks import no_progress
from beamlib.experiments.findings import updated_page


def main() -> int:
    parser = argparse.ArgumentParser(prog="beamlib")
    paper = parser.add_subparsers(required=True).add_parser("paper", help="run the experiments")
    paper.add_argument("--update", type=Path, required=True, metavar="PAGE")
    page = parser.parse_args().update
    page.write_text(updated_page(page.read_text("utf-8"), no_progress), "utf-8")
    return 0
