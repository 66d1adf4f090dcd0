"""The paper's iteration, and how slowly it gets where."""

from typing import Any

from beamlib.index.methods import whittle_index
from beamlib.model.user import User
from beamlib.plots.index_curves import index_chart
from beamlib.teaching.context import Context
from beamlib.teaching.steps.step5_computing.convergence import (
    convergence,
    log10_interpolation_error,
    log10_steps_needed,
)
from beamlib.teaching.steps.step5_computing.figures import convergence_chart
from beamlib.text.formatting import number, percent, power_of_ten
from beamlib.views.parts import (
    ChartFrames,
    Columns,
    MovingWords,
    Part,
    Slider,
    StepContent,
    Text,
    ask,
    caption,
    heading,
)
from beamlib.views.slider.frames import Scale, plain_figure

NAME = "Computing"
TITLE = "Finding the index"
FOLLOWS_ONE_USER = True

_STEP_SIZE = Scale.of("nudge", [0.01, 0.03, 0.1, 0.3, 1.0, 1.5, 1.9], 0.1)
_EARLY_STOP = 1000
_STRIDE = 5
_LOG10_OF_DOUBLE = 0.3  # a larger miss reads better as a factor than as a percentage


def content(context: Context) -> StepContent:
    user = context.papers_user()
    buffer = context.scenario.buffer
    over_steps, over_lengths = context.run(
        "Drawing", lambda _: _frames(user, buffer), 0, key=("iterations", user, buffer)
    )

    def steps_needed(length: int, size: float) -> str:
        return power_of_ten(log10_steps_needed(user, buffer, length, size))

    answers = [
        f"About <b>{steps_needed(1, size)}</b>, against <b>{steps_needed(buffer, size)}</b> at a "
        "full queue. That is why the other pages solve for the index directly."
        for size in _STEP_SIZE.values
    ]
    words: list[Part] = [
        *context.papers_user_note("The paper's iteration"),
        Text(
            "The paper finds an index by trial: assume the threshold is at this queue length, see "
            "which action is cheaper there, nudge the tax, and repeat.\n\n"
            "A nudge is only as strong as the chance of a full queue. So where packets come slower "
            "than a beam clears them, it **crawls**, and towards a limit that is not the exact "
            "index."
        ),
        Slider(_STEP_SIZE, "Step size", "How far each nudge moves the tax; β in the paper."),
        ask(
            "How many steps get within 1% of the limit at a queue of 1?",
            MovingWords("answer", answers, [_STEP_SIZE]),
        ),
    ]

    # The queue length and the limit are the same at every step size.
    run = convergence(user, buffer, _STEP_SIZE.values[0])
    one_length: list[Part] = [
        heading(f"At a queue of {run.state:,}"),
        ChartFrames("convergence", over_steps, _STEP_SIZE),
        caption(
            f"The limit is {number(run.limit)}; the exact index is {number(run.exact)}. "
            "Both are for long-run average cost, as in the paper."
        ),
    ]
    miss = log10_interpolation_error(user, buffer, _STRIDE)
    error = (
        percent(10**miss - 1) if miss < _LOG10_OF_DOUBLE else f"a factor of {power_of_ten(miss)}"
    )
    every_length: list[Part] = [
        heading("At every queue length"),
        ChartFrames("methods", over_lengths, _STEP_SIZE),
        caption(
            f"Computing every {_STRIDE}th length and joining them misses the limit "
            f"by up to {error}."
        ),
    ]
    return StepContent(words, [Columns([one_length, every_length])])


def _frames(user: User, buffer: int) -> tuple[list[Any], list[Any]]:
    over_steps = []
    over_lengths = []
    for size in _STEP_SIZE.values:
        early = whittle_index(user, buffer, "paper", step=size, iterations=_EARLY_STOP)
        curves = {
            "Exact index": whittle_index(user, buffer, "exact", 1),
            f"After {_EARLY_STOP:,} steps": early,
            "Limit": whittle_index(user, buffer, "paper"),
            "Limit, interpolated": whittle_index(user, buffer, "paper", stride=_STRIDE),
        }
        over_steps.append(plain_figure(convergence_chart(convergence(user, buffer, size))))
        over_lengths.append(plain_figure(index_chart(curves, log=True, height=380)))
    return over_steps, over_lengths
