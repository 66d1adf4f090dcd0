from hypothesis import strategies as st

import beamlib as bl

AWKWARD_NAMES = [
    "=1+1",
    "+x",
    "-1",
    "@cmd",
    "'=x",
    "'",
    '"',
    "a,b;c",
    "007",
    "NA",
    "<b>x</b>",
    "",
    "名前",
    "a",
    "Total",
    "units",
    "```",
    "|a|d|P|q|",
]
chances = st.floats(1e-9, 1 - 1e-9)
costs = st.floats(0, 1e12)
users = st.lists(
    st.builds(
        bl.User,
        arrival=chances,
        success=chances,
        beam_cost=costs,
        holding=st.floats(1e-9, 1e12) | st.just(1.125),
        exponent=st.floats(1, 10),
        drop_cost=costs,
        name=st.sampled_from(AWKWARD_NAMES) | st.text(max_size=12),
    ),
    min_size=1,
    max_size=6,
)


@st.composite
def damaged(draw, original):
    """The bytes with a few stretches replaced."""
    data = original
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(data)))
        patch = draw(
            st.binary(max_size=4)
            | st.sampled_from([b'"', b",", b"\n", b"%", b"[", b"9e9999", b"null"])
        )
        data = data[:at] + patch + data[at + draw(st.integers(0, 5)) :]
    return data
