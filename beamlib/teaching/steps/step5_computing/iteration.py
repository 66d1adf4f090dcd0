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
        (
            "<p>To bring the tax within 1% of its final value, the number of updates must be "
            f"about <b>{updates_needed(1, size)}</b> when x is 1, and "
            f"<b>{updates_needed(buffer, size)}</b> when the buffer is full.</p>"
        )
        for size in _STEP_SIZE.values
    ]
    # The queue length and the limit are the same at every step size.
    run = convergence(user, buffer, _STEP_SIZE.values[0])
    picture: list[Part] = [
        Slider(
            _STEP_SIZE,
            "Step size β",
            "The step size sets how much each update changes the tax.",
            is_pinned=False,
        ),
        ChartFrames("convergence", frames, _STEP_SIZE),
        caption(
            f"For a queue length of {run.state:,}, the tax approaches the final value "
            f"{number(run.limit)}. The exact index in this model is {number(run.exact)}."
        ),
    ]
    update = equation(
        r"\lambda_{\tau+1} = \lambda_{\tau} + \beta",
        r"(P + E[V(x\text{′}) | U = 1]",
        r"- \lambda_{\tau} - E[V(x\text{′}) | U = 0])",
    )
    words: list[Part] = [
        Text(
            "**This part uses the same model as the paper's algorithm.** The cost is the long-run "
            f"average with no discount, and the buffer size is {buffer:,}. So the numbers here "
            "differ from the numbers in the rest of the lesson.\n\n"
            "To find the index of length x, the paper fixes the threshold at x and updates the tax "
            "many times. This repeated updating is called an **iteration**. Update number τ "
            "compares the costs of the two actions at x, and changes the tax a little to bring "
            "these costs closer together:"
        ),
        still("update", update),
        Text(
            "The effect of an update is proportional to the probability of a full buffer. This "
            "probability is tiny when *a* < *d*, so the tax changes very slowly. Also, a threshold "
            "is not always best with a finite buffer (step 6). So the final value of the tax can "
            "differ from the true index."
        ),
        MovingWords("updates", needed, [_STEP_SIZE]),
    ]
    return Folded(
        "The paper's method: update the tax many times", [beside(picture, words)], _STEP_SIZE.name
    )


def _frames(user: User, buffer: int) -> list[Any]:
    runs = (convergence(user, buffer, size) for size in _STEP_SIZE.values)
    return [plain_figure(convergence_chart(run)) for run in runs]
