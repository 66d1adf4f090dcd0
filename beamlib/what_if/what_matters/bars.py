"""The ranked effects as bars around zero, in HTML, so that each bar can be a button."""

from collections.abc import Sequence
from html import escape

from beamlib.simulation.caveats import mark_of
from beamlib.simulation.metrics import METRICS
from beamlib.studies.what_if.ranking import Effect, Ranking
from beamlib.text.formatting import in_unit, shortened, with_margin

_LONGEST_BAR = 55  # percent of one side; the rest holds its words
_LONGEST_NAME = 36
_DWARFING = 2.5  # times the next largest
_PAST_THE_REST = 1.2
_FEWEST_TO_CUT = 3


def ranking_html(ranking: Ranking, rows: int) -> tuple[str, list[Effect]]:
    """The first `rows` values. A button's `data-pick` is its effect's position in the list."""
    shown = ranking.ranked[:rows]
    clear = [effect for pair in shown for effect in pair if effect.is_clear]
    reach = _reach(clear)
    metric = METRICS[ranking.metric]
    unit = "percentage points" if metric.is_share else metric.unit
    lines = [
        f'<div class="value"><span>{metric.label} ({unit})</span><div><b>← less</b></div>'
        "<div><b>more →</b></div></div>"
    ]
    picks: list[Effect] = []
    for name, pair in zip(
        shortened([pair[0].name for pair in shown], _LONGEST_NAME), shown, strict=True
    ):
        sides = {False: "", True: ""}
        for effect in pair:
            sides[_rises(effect, pair)] += _bar(effect, len(picks), reach, is_share=metric.is_share)
            picks.append(effect)
        lines.append(
            f'<div class="value"><span title="{escape(pair[0].name)}">{escape(name)}</span>'
            f"<div>{sides[False]}</div><div>{sides[True]}</div></div>"
        )
    return f'<div class="ranking">{"".join(lines)}</div>', picks


def _reach(effects: Sequence[Effect]) -> float:
    """The length of a full bar. One that would dwarf the rest, as a lost beam does, is cut off."""
    sizes = sorted(abs(effect.mean) + effect.margin for effect in effects)
    has_outlier = len(sizes) > _FEWEST_TO_CUT and sizes[-1] > _DWARFING * sizes[-2]
    return _PAST_THE_REST * sizes[-2] if has_outlier else sizes[-1]


def _rises(effect: Effect, pair: Sequence[Effect]) -> bool:
    """An unclear effect has no side of its own, and takes the free one."""
    if effect.is_clear:
        return effect.mean > 0
    return not next(each for each in pair if each.is_clear).mean > 0


def _bar(effect: Effect, pick: int, reach: float, *, is_share: bool) -> str:
    change = effect.change
    if not effect.user:
        cause = "one more" if change.direction > 0 else "one fewer"
    else:
        share = change.new_value / change.value - 1
        cause = ("+" if share > 0 else "") + in_unit(share, is_share=True, digits=2)
    bar = ""
    outcome = "unclear"
    if effect.is_clear:
        scale = 100 if is_share else 1
        outcome = with_margin(scale * effect.mean, scale * effect.margin)
        outcome = ("+" if effect.mean > 0 else "") + outcome + mark_of(effect.doubt)
        size = abs(effect.mean)
        kind = "raised" if change.direction > 0 else "lowered"
        # The element ends where the interval does.
        whole = size + effect.margin
        bar = (
            f'<i style="width: {_LONGEST_BAR * whole / reach:.2f}%">'
            f'<i class="{kind}" style="width: {size / whole:.2%}"></i>'
            f'<i class="whisker" style="width: {2 * effect.margin / whole:.2%}"></i></i>'
        )
        if whole > reach:
            bar = f'<i style="width: {_LONGEST_BAR}%"><i class="{kind} cut">off the scale</i></i>'
    title = escape(f"Apply: {effect.name} from {effect.step}")
    return (
        f'<button type="button" data-pick="{pick}" title="{title}">{bar}'
        f"<span><b>{cause}</b>: {outcome}</span></button>"
    )
