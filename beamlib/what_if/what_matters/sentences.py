"""What a ranking shows, in words."""

from collections.abc import Sequence

from beamlib.schedulers.catalogue import label_of
from beamlib.simulation.caveats import reasons_of
from beamlib.simulation.intervals import mean_and_margin
from beamlib.simulation.metrics import METRICS
from beamlib.studies.axes import AXIS_NOUNS
from beamlib.studies.what_if.ranking import NEGLIGIBLE, Effect, Ranking
from beamlib.studies.what_if.sensitivity import (
    A_FUNCTION,
    AT_LIMIT,
    AT_ZERO,
    CUT_SHORT,
    NEVER_BLOCKED,
    TOO_FINE,
)
from beamlib.text.formatting import counted, in_unit, listed, percent, trimmed

_OF_A_BLOCKAGE = ("blocked_share", "blockage_slots")
_OF_THE_COST = ("beam_cost", "holding", "exponent", "drop_cost")
_SKIPPED = {
    AT_ZERO: "Values that are 0 are skipped, because 10% of 0 is 0",
    AT_LIMIT: "A change is skipped if the new value would be outside the allowed range",
    TOO_FINE: "A batch size is skipped if it would change by less than half a packet",
    NEVER_BLOCKED: "Blockage values are skipped for links that are never blocked",
    A_FUNCTION: "Holding costs that are given as a function are skipped",
}


def ranking_sentences(ranking: Ranking) -> list[str]:
    """What helps the most, which link is most worth improving, and whose blockages matter most."""
    metric = METRICS[ranking.metric]
    what = f"{label_of(ranking.policy)}'s {metric.label.lower()}"
    gain = 1 if metric.more_is_better else -1
    made = [each for pair in (*ranking.ranked, *ranking.unclear) for each in pair]
    # By the gain that is sure, or the noisiest estimate would often lead.
    made.sort(key=lambda each: gain * each.mean - each.margin if each.is_clear else 0, reverse=True)
    helpful = [each for each in made if each.is_clear and gain * each.mean > 0]
    scope = "all changes"
    if ranking.metric.endswith("cost"):  # to count less is no improvement
        helpful = [each for each in helpful if each.change.field not in _OF_THE_COST]
        scope = "the changes to traffic, links and beams"
    if not any(each.is_sure for each in helpful):
        return [_no_gain_sentence(scope, what, made)]
    best = helpful[0]
    level = in_unit(ranking.level, metric.is_share)
    whose = f" of {best.user}" if best.user else ""
    sentences = [
        f"Among {scope}, {_doing(best, whose)} helps most. This change "
        f"{_moves(best, ranking, f'{what} (now {level})')}." + _doubt(best, helpful, by_user=False)
    ]
    subjects = {
        "Of all the users, a higher chance of success helps most for": (("success",), 1),
        "Of all the users, less blockage helps most for": (_OF_A_BLOCKAGE, -1),
    }
    for subject, (fields, better) in subjects.items():
        tried = [
            each for each in made if each.change.field in fields and each.change.direction == better
        ]
        own = [each for each in tried if each.is_clear and gain * each.mean > 0]
        if own and abs(own[0].mean) > NEGLIGIBLE * abs(ranking.level):
            sentences.append(
                f"{subject} {own[0].user}: {_doing(own[0])} {_moves(own[0], ranking, what)}."
                + _doubt(own[0], tried, by_user=True)
            )
    return sentences


def _no_gain_sentence(scope: str, what: str, made: Sequence[Effect]) -> str:
    sentence = (
        f"Among {scope}, these runs find no change that clearly improves {what} by "
        f"{percent(NEGLIGIBLE, 1)} or more."
    )
    if made and all(each.doubt for each in made):
        return (
            f"{sentence} Such a change may still exist, because "
            f"{reasons_of([each.doubt for each in made])}."
        )
    return sentence


def _noun(effect: Effect) -> str:
    return AXIS_NOUNS[effect.change.field]


def _value_name(effect: Effect) -> str:
    return f"{effect.user}'s {_noun(effect)}" if effect.user else "the number of beams"


def _doing(effect: Effect, whose: str = "") -> str:
    change = effect.change
    if not effect.user:
        return "adding one beam" if change.direction > 0 else "removing one beam"
    verb = "raising" if change.direction > 0 else "lowering"
    return f"{verb} the {_noun(effect)}{whose} from {effect.step}"


def _moves(effect: Effect, ranking: Ranking, what: str) -> str:
    size = abs(effect.mean)
    amount = percent(size / ranking.level) if ranking.level > 0 else trimmed(size, 3)
    return f"{'raises' if effect.mean > 0 else 'lowers'} {what} by {amount}"


def _doubt(first: Effect, others: Sequence[Effect], *, by_user: bool) -> str:
    rivals = {
        each.user if by_user else _value_name(each): None
        for each in others
        if (each.user != first.user if by_user else each is not first)
        and _cannot_be_parted(first, each)
    }
    remarks = ""
    if rivals:
        other = "such a change for" if by_user else "a change to"
        remarks = (
            " The runs are too few to show that this change helps more than "
            f"{other} {listed(list(rivals), 3)}."
        )
    if first.doubt:
        remarks += f" The long-run result may be different, because {first.doubt.reason}."
    return remarks


def _cannot_be_parted(one: Effect, other: Effect) -> bool:
    difference, margin = mean_and_margin(one.runs - other.runs)
    return not abs(difference) > margin


def left_out_sentences(ranking: Ranking) -> list[str]:
    sentences = []
    if ranking.unclear:
        names = listed([_value_name(pair[0]) for pair in ranking.unclear], 4)
        count = counted(len(ranking.unclear), "value")
        sentences.append(
            f"The chart leaves out {count} for which the runs show no clear effect ({names})."
        )
    made = (each for pair in (*ranking.ranked, *ranking.unclear) for each in pair)
    if cut := [
        f"{_value_name(each)} became {trimmed(each.change.new_value)}"
        for each in made
        if each.change.note == CUT_SHORT
    ]:
        sentences.append(
            "Some values were changed by less than 10%, because they reached the end of their "
            f"allowed range: {listed(cut, 4)}."
        )
    by_reason: dict[str, dict[str, None]] = {}
    for effect in ranking.unmade:
        note = effect.change.note
        way = "" if note != AT_LIMIT else "raising " if effect.change.direction > 0 else "lowering "
        by_reason.setdefault(note, {})[way + _value_name(effect)] = None
    for note, unmade in by_reason.items():
        sentences.append(f"{_SKIPPED[note]}. This applies to {listed(list(unmade), 3)}.")
    return sentences
