"""The paper's iteration, and how slowly it gets where."""

from typing import Any

from beamlib.model.user import User
from beamlib.teaching.context import Context
from beamlib.teaching.steps.step5_computing.convergence import convergence, log10_steps_needed
from beamlib.teaching.steps.step5_computing.figures import convergence_chart
from beamlib.text.formatting import number, power_of_ten
from beamlib.views.equations import equation
from beamlib.views.parts import (
    ChartFrames,
    Folded,
    MovingWords,
    Part,
    Slider,
    Text,
    beside,
    caption,
    still,
)
from beamlib.views.slider.frames import Scale, plain_figure

_STEP_SIZE = Scale.of("nudge", [0.01, 0.03, 0.1, 0.3, 1.0, 1.5, 1.9], 0.1)


def papers_iteration(context: Context) -> Folded:
    user = context.user
    buffer = context.scenario.buffer
    frames = context.run(
        "Drawing", lambda _: _frames(user, buffer), 0, key=("iterations", user, buffer)
    )

    def updates_needed(length: int, size: float) -> str:
        return power_of_ten(log10_steps_needed(user, buffer, length, size))

    needed = [
        f"<p>To get within 1% of its limit, it needs about <b>{updates_needed(1, size)}</b> "
        f"updates at a queue of 1, and <b>{updates_needed(buffer, size)}</b> at a full queue.</p>"
        for size in _STEP_SIZE.values
    ]
    # The queue length and the limit are the same at every step size.
    run = convergence(user, buffer, _STEP_SIZE.values[0])
    picture: list[Part] = [
        Slider(_STEP_SIZE, "Step size β", "How far each update moves the tax.", is_pinned=False),
        ChartFrames("convergence", frames, _STEP_SIZE),
        caption(
            f"At a queue of {run.state:,}, the limit is {number(run.limit)} and the exact index "
            f"of this model is {number(run.exact)}."
        ),
    ]
    update = equation(
        r"\lambda_{\tau+1} = \lambda_{\tau} + \beta",
        r"(P + E[V(x') | U = 1]",
        r"- \lambda_{\tau} - E[V(x') | U = 0])",
    )
    words: list[Part] = [
        Text(
            "**This part uses another model,** as the paper's algorithm does: the long-run "
            f"average with no discount, and a buffer of {buffer:,}. So its numbers differ from "
            "those in the rest of the lesson.\n\n"
            "The paper assumes that the threshold is at x. In update number τ, it compares the "
            "two actions there and moves the tax a little towards a tie:"
        ),
        still("update", update),
        Text(
            "The effect of an update is proportional to the probability of a full buffer. That "
            "is tiny when *a* < *d*. Also, a threshold is not always best with a finite buffer "
            "(step 6), so the limit of the iteration need not be the index."
        ),
        MovingWords("updates", needed, [_STEP_SIZE]),
    ]
    return Folded("The paper's way: an iteration", [beside(picture, words)], _STEP_SIZE.name)


def _frames(user: User, buffer: int) -> list[Any]:
    runs = (convergence(user, buffer, size) for size in _STEP_SIZE.values)
    return [plain_figure(convergence_chart(run)) for run in runs]
