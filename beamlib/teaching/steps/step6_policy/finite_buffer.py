"""What a limit on the buffer does to the index."""

from beamlib.index.methods import whittle_index
from beamlib.model.user import is_bursty
from beamlib.plots.index_curves import index_chart
from beamlib.teaching.context import Context
from beamlib.text.formatting import counted, index_text, trimmed
from beamlib.views.parts import Chart, Columns, Part, Text, beside

_BELOW_FULL = 2  # packets: the length that is quoted


def finite_buffer(context: Context) -> Columns:
    """Both curves are for the paper's model, so that the buffer is their only difference."""
    user = context.in_papers_model().user
    buffer = context.scenario.buffer
    discount = context.discount
    unbounded = whittle_index(user, buffer, "unbounded", discount)
    finite = whittle_index(user, buffer, "exact", discount)
    is_indexable = whittle_index(context.user, buffer, "exact", discount).indexable
    who = (
        f"With its batches or blockage, {context.name}" if is_bursty(context.user) else context.name
    )
    limited = f"Buffer of {buffer:,}"
    chart = index_chart({"Unlimited buffer": unbounded, limited: finite}, height=300)
    length = max(1, buffer - _BELOW_FULL)
    if context.user.drop_cost:
        drop = f"for a fixed cost of {trimmed(context.user.drop_cost)}"
    else:
        drop = "at no cost"
    words: list[Part] = [
        Text(
            f"A real queue holds at most {counted(buffer, 'packet')}. Further packets are dropped "
            f"{drop}. The holding cost stops growing when the buffer is full. At a long queue, "
            f"sending a packet often only makes space for a new packet that would have been "
            f"dropped."
        ),
        Text(
            f"At a queue length of {length:,}, the index of {context.name} is "
            f"**{index_text(finite, length)}** with the finite buffer, and "
            f"**{index_text(unbounded, length)}** with an unlimited buffer. The simulations use "
            "the finite buffer."
        ),
        Text(
            "With a finite buffer, the value V is not always convex, and the best policy is not "
            "always a threshold. The proof of step 4 then does not apply. Instead, we check "
            f"indexability by computing the best policy at every tax. {who} is "
            f"**{'still' if is_indexable else 'not'} indexable**."
        ),
    ]
    return beside([Chart("buffer", chart)], words)
