"""The tax slider for one user's queue, and the queue's best policy at each of its positions."""

from collections.abc import Sequence

from beamlib.model.user import User
from beamlib.teaching.context import Runner
from beamlib.teaching.one_queue.across_taxes import AcrossTaxes, across_taxes
from beamlib.views.slider.frames import Scale
from beamlib.views.slider.tax_range import tax_range

TAX_LABEL = "Tax λ on each slot without a beam"
USER_TAX_HELP = (
    "The user pays λ in each slot without a beam. A negative tax is a reward for leaving the beam "
    "to others. With a lower tax, the user waits for a longer queue before it uses a beam."
)
# An unbounded queue is solved on as many states as the discount looks ahead.
_SECONDS_PER_STATE = 1e-5


def user_taxes(user: User, buffer: int, discount: float) -> Scale:
    span = tax_range(user, buffer, discount)
    return Scale.of("tax", span.positions(), span.start)


def solved(
    run: Runner,
    user: User,
    buffer: int,
    discount: float,
    taxes: Sequence[float],
    *,
    unbounded: bool,
) -> AcrossTaxes:
    return run(
        "Solving the queue at each tax",
        lambda progress: across_taxes(user, buffer, discount, unbounded, taxes, progress),
        seconds=_SECONDS_PER_STATE * len(taxes) / (1 - discount) if unbounded else 0,
        key=("taxes", user, buffer, discount, unbounded, tuple(taxes)),
    )
