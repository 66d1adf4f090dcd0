"""The `beamlib` command: its arguments, and starting the dashboard."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from beamlib import __version__
from beamlib.base.checks import ConvergenceError, InputError, quoted
from beamlib.cli import commands
from beamlib.cli.rules import rule_argument, rule_warnings_to
from beamlib.index.methods import METHODS
from beamlib.model.presets import PRESETS
from beamlib.paper.experiments import EXPERIMENTS, PAPER_METHODS
from beamlib.schedulers.catalogue import SCHEDULERS
from beamlib.simulation.settings import Settings
from beamlib.text.number_parsing import parse_number

_ABOUT = """Compare ways to share a base station's beams among users, such as the Whittle index.

With no command, beamlib starts the dashboard. It passes Streamlit's flags on:
  beamlib
  beamlib --server.port 8600

The commands need no browser:
  beamlib compare classroom
  beamlib compare users.csv --beams 3 --csv
  beamlib compare overloaded --policies whittle,tuned --rule "mine: holding * success"
  beamlib index small --method unbounded
  beamlib lesson classroom --output lesson.html
  beamlib paper table1"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else arguments
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # a pipe on Windows cannot hold λ otherwise
    try:
        if not arguments or _is_streamlit_flag(arguments[0]):
            _start_dashboard(arguments)
        else:
            with rule_warnings_to(commands.notify):
                options = _parser().parse_args(arguments)
                options.job(options)
            sys.stdout.flush()
    except BrokenPipeError:  # as after `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (InputError, ConvergenceError, OSError) as error:
        print("beamlib: error:", *str(error).splitlines(), file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        return 130  # what a shell reports after Ctrl+C
    return 0


def _is_streamlit_flag(argument: str) -> bool:
    """Streamlit's flags have a dot, as in --server.port, and ours have none."""
    return argument.startswith("--") and "." in argument


def _start_dashboard(flags: Sequence[str]) -> None:
    # Only now, since the other commands do without Streamlit.
    from beamlib.ui.streamlit_internals.command import run_streamlit

    package = Path(__file__).resolve().parents[1]
    packaged = package / "dashboard" / "app.py"
    # Streamlit reads the .streamlit folder beside the script, and so finds the theme.
    app = packaged if packaged.exists() else package.parent / "app.py"
    run_streamlit(app, flags)


def _number(text: str) -> float:
    with suppress(ValueError):
        return float(text)  # Python's own forms, such as 1_000.5
    return _parsed(text, percent=True)


def _whole_number(text: str) -> int:
    with suppress(ValueError):
        return int(text)  # Python's own forms, such as 20_000
    number = _parsed(text, decimal_commas=True)  # so that 20.000 is not taken for 20
    if not number.is_integer():
        raise argparse.ArgumentTypeError(f"{quoted(text)} is not a whole number.")
    return int(number)


def _parsed(text: str, **options: bool) -> float:
    try:
        return parse_number(text, **options)
    except InputError as error:  # argparse would put its own words in place of ours
        raise argparse.ArgumentTypeError(str(error)) from None


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        "beamlib",
        description=_ABOUT,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"beamlib {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(name: str, about: str, *, has_table: bool = True) -> argparse.ArgumentParser:
        # No abbreviations: a flag added later would break the scripts that used one.
        sub = subparsers.add_parser(
            name, help=about, description=f"{about[0].upper()}{about[1:]}.", allow_abbrev=False
        )
        sub.set_defaults(job=getattr(commands, name))
        if has_table:
            sub.add_argument(
                "--csv", action="store_true", help="print the table as CSV, with all digits"
            )
        return sub

    compare = command("compare", "simulate the schedulers on one scenario")
    _add_scenario_and_index(compare)
    compare.add_argument("--per-user", action="store_true", help="print a row for each user")
    _add_run_settings(compare)

    lesson = command("lesson", "write the lesson as one HTML file", has_table=False)
    _add_scenario_and_index(lesson)
    lesson.add_argument(
        "--output",
        type=Path,
        default=Path("lesson.html"),
        metavar="FILE",
        help="the file to write (default: lesson.html)",
    )
    _add_run_settings(lesson)

    _add_scenario_and_index(command("index", "print each user's index at each queue length"))

    paper = command("paper", "run the paper's experiments and check its claims")
    _add_paper_options(paper)
    return parser


def _add_paper_options(paper: argparse.ArgumentParser) -> None:
    paper.add_argument(
        "experiments", nargs="*", help=f"any of {', '.join(EXPERIMENTS)} (default: all)"
    )
    paper.add_argument(
        "--method",
        choices=PAPER_METHODS,
        default="paper",
        help="how to compute the Whittle index (default: paper)",
    )
    paper.add_argument(
        "--update",
        type=Path,
        metavar="PAGE",
        help="run all the measurements again, and write the results into the marked part of the "
        "Markdown file PAGE (docs/findings.md)",
    )


def _add_scenario_and_index(parser: argparse.ArgumentParser) -> None:
    _add_scenario(parser)
    _add_index(parser)


def _add_scenario(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "source",
        nargs="?",
        default="classroom",
        help=(
            "a user table (CSV, TSV, Markdown, XLSX), a scenario file, or the name of a built-in "
            "scenario (a preset): "
        )
        + ", ".join(PRESETS),
    )
    parser.add_argument(
        "--encoding",
        metavar="NAME",
        help="the encoding of a file that is not Unicode, such as cp1251, gbk or shift_jis "
        "(default: beamlib guesses it)",
    )
    sizes = parser.add_argument_group("scenario")
    sizes.add_argument(
        "--beams",
        type=_whole_number,
        metavar="B",
        help="the number of beams (default for a user table: 2)",
    )
    sizes.add_argument(
        "--buffer",
        type=_whole_number,
        metavar="N",
        help="the most packets that a queue can hold (default for a user table: 50)",
    )
    sizes.add_argument(
        "--users",
        type=_whole_number,
        metavar="K",
        help="the number of users, for presets that allow a choice",
    )


def _add_index(parser: argparse.ArgumentParser) -> None:
    index = parser.add_argument_group("index")
    index.add_argument(
        "--method", choices=METHODS, help=f"how to compute the index (default: {Settings.method})"
    )
    index.add_argument(
        "--discount",
        type=_number,
        metavar="G",
        help="how much each slot counts, compared with the slot before it; 1 means the long-run "
        f"average cost (default: {Settings.discount})",
    )
    index.add_argument(
        "--iterations",
        type=_whole_number,
        metavar="N",
        help="with --method paper: stop after N updates of the index",
    )
    index.add_argument(
        "--step",
        type=_number,
        metavar="B",
        help="with --method paper: the step size, which sets how much each update changes the "
        f"index (default: {Settings.step})",
    )
    index.add_argument(
        "--stride",
        type=_whole_number,
        metavar="N",
        help="with --method paper: compute the index only at every N-th queue length, and use "
        "straight lines between those lengths",
    )


def _add_run_settings(parser: argparse.ArgumentParser) -> None:
    run = parser.add_argument_group("simulation (a scenario file's settings replace the defaults)")
    run.add_argument(
        "--policies",
        type=lambda text: text.replace(",", " ").split(),
        metavar="A,B",
        help=f"the schedulers to run: any of {', '.join(SCHEDULERS)} (default: the first five)",
    )
    run.add_argument(
        "--rule",
        type=rule_argument,
        action="append",
        metavar="NAME:FORMULA",
        help="add a scheduler that serves the queues with the largest value of a formula, as in "
        "'mine: holding * success * x' or 'mine: -index'",
    )
    for name, about in (
        ("slots", "the number of slots in each run"),
        (
            "warmup",
            "the number of slots at the start of each run that are not measured; the default is "
            "reduced to half of the run if the run is short",
        ),
        ("replications", "the number of independent runs"),
        ("seed", "chooses the random numbers; the same seed gives the same results"),
    ):
        run.add_argument(
            f"--{name}",
            type=_whole_number,
            metavar="N",
            help=f"{about} (default: {getattr(Settings, name)})",
        )
    for name, about in (
        (
            "allow-idle",
            "let Whittle leave a beam unused instead of serving a user whose index is positive",
        ),
        ("skip-empty", "make WFQ and Random skip empty queues"),
        (
            "control-variates",
            "correct each run for its random events, which makes the confidence intervals "
            "narrower; the lesson command does this by default",
        ),
    ):
        run.add_argument(f"--{name}", action=argparse.BooleanOptionalAction, help=about)
