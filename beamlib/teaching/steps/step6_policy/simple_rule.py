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
        "Whittle. Longest queue first (**LQF**) ignores holding costs and links, and costs "
        f"{above_whittle('lqf')} more. The ± gives a 95% confidence interval."
    )
    if doubt := doubts_of(result).about_any(_RIVALS):
        outcome += f" These figures are in doubt, because {doubt.reason}."
    return [
        Text(
            "The **cμ rule** multiplies a cost c by a service rate μ. Here it serves the largest "
            "(H(x) − H(x − 1)) × *d*: the holding cost that a beam is expected to remove. Step 5's "
            "formula is almost that number, times γ/(1 − γ). This factor is the same for all "
            "users, so it does not change their order."
        ),
        Text(
            "The index and the cμ rule differ when beam costs are large and unequal, or when a "
            "queue is likely to grow much longer. The index looks ahead, and the cμ rule does not."
        ),
        Text(outcome),
    ]
