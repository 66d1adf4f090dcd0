"""Ready-made scenarios: five for teaching, and the paper's eight as its captions give them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache

from beamlib.base.checks import InputError, one_of, real_number, whole_number
from beamlib.model.scenario import Scenario
from beamlib.model.user import User


@dataclass(frozen=True)
class Preset:
    title: str
    about: str
    users: tuple[User, ...]
    beams: Sequence[int]  # the values that the paper tries; the first is the default
    buffer: int
    fewest_users: int | None = None  # set where the paper adds users one by one

    @property
    def user_counts(self) -> range:
        return range(self.fewest_users or len(self.users), len(self.users) + 1)


def _users(
    a: Iterable[float],
    d: Iterable[float],
    P: Iterable[float],
    q: Iterable[float],
    names: Sequence[str] = (),
) -> tuple[User, ...]:
    # Rounding gives a caption's formula the decimal that a reader would write.
    users = []
    for row, (arrival, success, beam_cost, holding) in enumerate(zip(a, d, P, q, strict=True)):
        name = names[row] if names else f"User {row + 1}"
        users.append(User(round(arrival, 6), round(success, 6), beam_cost, holding, name=name))
    return tuple(users)


def _line(first: float, step: float, count: int) -> list[float]:
    return [first + step * i for i in range(count)]


PRESETS = {
    "classroom": Preset(
        "Classroom",
        "Six users share two beams. The beams are busy, but not overloaded.",
        _users(
            a=[0.25, 0.25, 0.18, 0.18, 0.12, 0.12],
            d=[0.9, 0.8, 0.7, 0.6, 0.5, 0.4],
            P=[2] * 6,
            q=[1, 10, 2, 12, 1, 8],
            names=["Download", "VR headset", "Music", "Video call", "Backup", "Game"],
        ),
        beams=[2],
        buffer=50,
    ),
    "overloaded": Preset(
        "Overloaded",
        "Five users need about three beams, but there are only two.",
        _users(
            a=[0.5, 0.45, 0.4, 0.35, 0.3],
            d=[0.8, 0.75, 0.7, 0.6, 0.5],
            P=[2] * 5,
            q=[8, 1, 4, 2, 6],
            names=["Live stream", "Download", "Camera", "Music", "Video call"],
        ),
        beams=[2],
        buffer=30,
    ),
    "small": Preset(
        "Small",
        "Three users share one beam. This scenario is so small that the optimal scheduler can be "
        "computed exactly.",
        _users(
            a=[0.3, 0.15, 0.1],
            d=[0.9, 0.6, 0.4],
            P=[1] * 3,
            q=[1, 5, 3],
            names=["Near", "Middle", "Far"],
        ),
        beams=[1],
        buffer=12,
    ),
    "street": Preset(
        "Street",
        "Packets arrive in batches, and people who walk past block a beam for about 0.3 s. "
        "A slot is 5 ms, and a packet is about 15 kB.",
        # From 60 frames down to 10 files a second. A nearer user sends more packets in a slot.
        tuple(
            User(
                arrival=a,
                success=d,
                beam_cost=2,
                holding=q,
                name=name,
                arrival_batch=frame,
                service_batch=rate,
                blocked_share=blocked,
                blockage_slots=60 if blocked else 1,
            )
            for name, a, frame, d, rate, blocked, q in (
                ("AR glasses", 0.3, 4, 0.9, 3, 0.05, 10),
                ("Video call", 0.15, 3, 0.8, 2, 0.1, 8),
                ("Live stream", 0.15, 4, 0.9, 2, 0.1, 4),
                ("Roof camera", 0.1, 2, 0.7, 1, 0, 2),
                ("Download", 0.05, 8, 0.8, 2, 0.15, 1),
            )
        ),
        beams=[2],
        buffer=60,
    ),
    "not_indexable": Preset(
        "Not indexable",
        "One queue has no Whittle index. Packets arrive four at a time and leave two at a time.",
        (
            User(0.15, 0.8, name="Frames", arrival_batch=4, service_batch=2),
            User(0.3, 0.8, name="Steady"),
        ),
        beams=[1],
        buffer=6,
    ),
    "fig3a": Preset(
        "Paper, Fig. 3a",
        "The paper uses these six users to show how the cost changes over time.",
        _users(
            a=_line(0.55, -0.03, 6),
            d=_line(0.35, -0.02, 6),
            P=_line(60, -5, 6),
            q=_line(30, -4, 6),
        ),
        beams=[4],
        buffer=400,
    ),
    "fig3b": Preset(
        "Paper, Fig. 3b",
        "The paper uses these four users to show how the cost changes over time.",
        _users(
            a=[0.58, 0.56, 0.57, 0.55],
            d=[0.34, 0.3, 0.28, 0.32],
            P=[87, 74, 62, 49],
            q=[90, 60, 44, 28],
        ),
        beams=[3],
        buffer=500,
    ),
    "fig4a": Preset(
        "Paper, Fig. 4a",
        "The paper uses this scenario to show how the cost changes as users are added.",
        _users(
            a=_line(0.52, -0.01, 10),
            d=[0.30, 0.28, 0.29, 0.31, 0.28, 0.29, 0.28, 0.29, 0.28, 0.29],
            P=_line(60, -3, 10),
            q=_line(80, -5, 10),
        ),
        beams=[4],
        buffer=200,
        fewest_users=5,
    ),
    "fig4b": Preset(
        "Paper, Fig. 4b",
        "The paper uses this scenario to show how the cost changes as beams are added.",
        _users(
            a=_line(0.55, -0.005, 9),
            d=[0.25, 0.241, *_line(0.231, -0.009, 7)],
            P=_line(120, -10, 9),
            q=_line(90, -8, 9),
        ),
        beams=range(4, 9),
        buffer=200,
    ),
    "fig5a": Preset(
        "Paper, Fig. 5a",
        "The paper uses this scenario to show how the delay changes as users are added.",
        _users(
            a=_line(0.56, -0.03, 9),
            d=_line(0.29, -0.005, 9),
            P=_line(56, -4, 9),
            q=_line(82, -4, 9),
        ),
        beams=[4],
        buffer=200,
        fewest_users=5,
    ),
    "fig5b": Preset(
        "Paper, Fig. 5b",
        "The paper uses this scenario to show how the delay changes as beams are added.",
        _users(
            a=[0.505, 0.504, 0.503, 0.502, 0.503, 0.502, 0.503, 0.502, 0.503],
            d=[0.28, 0.272, 0.253, 0.243, 0.231, 0.222, 0.21, 0.196, 0.187],
            P=_line(60, -5, 9),
            q=_line(85, -8, 9),
        ),
        beams=range(4, 9),
        buffer=200,
    ),
    "table1": Preset(
        "Paper, Table I",
        "The paper uses this scenario to show how the number of beams in use changes as beams are "
        "added.",
        _users(
            a=_line(0.65, -0.005, 20),
            d=_line(0.35, -0.009, 20),
            P=_line(200, -10, 20),
            q=[*_line(174, -8, 17), 34, 28, 20],
        ),
        beams=range(8, 17),
        buffer=100,
    ),
    "table2": Preset(
        "Paper, Table II",
        "The paper uses this scenario to show how the number of beams in use changes as users are "
        "added.",
        _users(
            a=_line(0.64, -0.005, 5) * 5,
            d=_line(0.74, -0.005, 5) * 5,
            P=_line(60, -5, 5) * 5,
            q=_line(40, -5, 5) * 5,
        ),
        beams=[15],
        buffer=100,
        fewest_users=16,
    ),
}


def preset(
    name: str = "classroom", *, users: int | None = None, beams: int | None = None
) -> Scenario:
    """Return a ready-made scenario.

    Args:
        name: "classroom", "overloaded", "small", "street" or "not_indexable". The paper's scenarios
            are "fig3a", "fig3b", "fig4a", "fig4b", "fig5a", "fig5b", "table1" and "table2".
        users: The number of users. It can be chosen only where the paper varies it, and the default
            is the paper's first value.
        beams: The number of beams. The default is the preset's own, or the paper's first value.

    Returns:
        A `Scenario`.

    Example:
        >>> import beamlib as bl
        >>> classroom = bl.preset("classroom")
        >>> len(classroom.users), classroom.beams, round(classroom.load, 2)
        (6, 2, 0.84)
        >>> len(bl.preset("fig4a", users=7).users)
        7
    """
    chosen = PRESETS[one_of("preset", name, PRESETS)]
    counts = chosen.user_counts
    count = counts[0] if users is None else real_number("users", users, "a count", lambda _: True)
    if len(counts) == 1 and count != counts[0]:
        raise InputError(f"The preset {name} always has {counts[0]} users.")
    count = whole_number(f"users of {name}", count, counts[0], counts[-1])
    return Scenario(
        chosen.users[:count], chosen.beams[0] if beams is None else beams, chosen.buffer
    )


@cache
def _variants() -> dict[Scenario, str]:
    return {
        preset(name, users=users, beams=beams): name
        for name, chosen in PRESETS.items()
        for users in chosen.user_counts
        for beams in chosen.beams
    }


def preset_name(scenario: Scenario) -> str | None:
    """The preset that this scenario is, at any of the sizes that the paper tries."""
    return _variants().get(scenario)
