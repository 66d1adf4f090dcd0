"""Says which index a page shows, where that is not the one that the schedulers use."""

from beamlib.index.methods import IndexOptions


def _described(options: IndexOptions, buffer: int) -> str:
    discount = f"a discount of {options.discount:.15g}"
    if options.method == "paper":
        return "the index from the paper's iteration"
    if options.method == "unbounded":
        return f"the index for an unlimited buffer, at {discount}"
    return f"the exact index for a buffer of {buffer:,}, at {discount}"


def other_index_note(
    shown: IndexOptions, chosen: IndexOptions, buffer: int, *, cut_to: int | None = None
) -> str:
    """Empty if the two are the same. `cut_to` is the buffer shown, if that is a shorter one."""
    here = _described(shown, cut_to or buffer)
    elsewhere = _described(chosen, buffer)
    if here == elsewhere:
        return ""
    return f"This page shows {here}. The simulations use {elsewhere}. The two indices can differ."


def changed_index_note(chosen: IndexOptions, buffer: int) -> str:
    """Empty for the usual index."""
    described = _described(chosen, buffer)
    if described == _described(IndexOptions(), buffer):
        return ""
    return f"On this page, Whittle uses {described}."
