"""Why the cμ rule nearly ties with Whittle on Classroom."""

from functools import partial

from beamlib.model.presets import preset
from beamlib.simulation.doubts import doubts_of
from beamlib.simulation.run import simulate
from beamlib.simulation.settings import Settings
from beamlib.teaching.context import Context
from beamlib.text.formatting import percent
from beamlib.views.parts import Part, Text

_RIVALS = ("whittle", "cmu", "lqf")


def simple_rule(context: Context) -> list[Part]:
    classroom = preset("classroom")
    settings = Settings(_RIVALS, control_variates=context.settings.control_variates)
    result = context.run(
        "Simulating", partial(simulate, classroom, settings), 0, key=(classroom, settings)
    )
    relative = result.relative()

    def above_whittle(policy: str) -> str:
        share, margin = relative.loc[policy, ["cost", "cost_ci"]]
        return f"{percent(share)} ± {percent(margin)}"

    outcome = (
        f"On Classroom, the default scenario, the cμ rule costs {above_whittle('cmu')} more than "
        "Whittle. Longest queue first (**LQF**) ignores holding costs and success probabilities, "
        f"and costs {above_whittle('lqf')} more than Whittle. The ± sign gives a 95% confidence "
        "interval."
    )
    if doubt := doubts_of(result).about_any(_RIVALS):
        outcome += f" These numbers may not be reliable, because {doubt.reason}."
    return [
        Text(
            "The **cμ rule** multiplies a cost c by a service rate μ. Here the rule serves the "
            "users with the largest (H(x) − H(x − 1)) × *d*. This number is the holding cost that "
            "a beam is expected to remove. The index formula of step 5 contains almost the same "
            "number, multiplied by γ/(1 − γ). This factor is the same for all users, so it does "
            "not change which users are served first."
        ),
        Text(
            "Whittle's policy and the cμ rule choose different users when beam costs are large and "
            "unequal, or when a queue is likely to grow much longer. The index considers future "
            "queue lengths, but the cμ rule considers only the current length."
        ),
        Text(outcome),
    ]
