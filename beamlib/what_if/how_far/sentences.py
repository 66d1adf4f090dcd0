"""A search's answers, in words."""

import math
from dataclasses import replace

from beamlib.schedulers.catalogue import label_of
from beamlib.simulation.caveats import Doubt, caveat
from beamlib.simulation.metrics import METRICS
from beamlib.simulation.tuning.tune import fell_back
from beamlib.studies.axes import AXIS_NOUNS, current_value
from beamlib.studies.what_if import seek
from beamlib.studies.what_if.limits import Certainty
from beamlib.studies.what_if.seek import Answer, Search
from beamlib.text.formatting import counted, in_unit, listed, percent, trimmed

# What stands between the scheduler and the value.
_PHRASES = {
    "load": "meets the targets at loads up to",
    "users": "meets the targets with up to",
    "beams": "needs",
    "buffer": "needs a buffer of",
}
_NOUNS = {"users": "user", "beams": "beam"}
_NEXT = {
    "load": "At a higher load",
    "users": "With one more user",
    "beams": "With one beam fewer",
    "buffer": "With a smaller buffer",
}
_DOUBTFUL_NOTES = {seek.NOT_SETTLED, seek.RARE_QUEUES, seek.TOO_FEW_DROPS, seek.ONE_RUN}
_ALL = 20  # names in a list


def limits_text(found: Search) -> str:
    parts = []
    for name, limit in found.limits.bounds:
        metric = METRICS[name]
        side = "at least" if metric.more_is_better else "at most"
        parts.append(f"{metric.label.lower()} {side} {in_unit(limit, metric.is_share, 6)}")
    return listed(parts) + (" for every user" if found.limits.every_user else "")


def best_first(found: Search) -> list[str]:
    """Of the policies that have an answer."""
    answered = [name for name, answer in found.answers.items() if not math.isnan(answer.value)]
    return sorted(answered, key=lambda name: -found.values.index(found.answers[name].value))


def only_the_best(found: Search) -> Search:
    """The search as if it had no other scheduler; all of it, if none has an answer."""
    names = best_first(found)[:1] or found.answers
    return replace(found, answers={name: found.answers[name] for name in names})


def answer_text(answer: Answer, over: str) -> str:
    value = counted(int(answer.value), _NOUNS[over]) if over in _NOUNS else trimmed(answer.value)
    if seek.END_OF_RANGE in answer.notes:
        return f"{value} (the highest value that was tried)"
    if answer.low < answer.high:
        value = f"{value} ({trimmed(answer.low)} to {trimmed(answer.high)})"
    return f"{value} in these runs" if _is_in_doubt(answer) else value


def _is_in_doubt(answer: Answer) -> bool:
    return not _DOUBTFUL_NOTES.isdisjoint(answer.notes)


def answers_sentence(found: Search) -> str:
    names = best_first(found)
    if not names:
        return (
            f"The search tried values {_range_text(found)}, and none of these values meets the "
            f"targets ({limits_text(found)})."
        )
    return " ".join(
        f"{label_of(name)} {_PHRASES[found.over]} {answer_text(found.answers[name], found.over)}."
        for name in names
    )


def against_today(found: Search) -> str:
    """For the best scheduler."""
    names = best_first(found)
    now = current_value(found.start, found.over)
    if not names or now is None:
        return ""
    best = found.answers[names[0]]
    who = label_of(names[0])
    stopped_by = [METRICS[metric].label.lower() for metric in best.stopped_by.split(", ") if metric]
    then = (
        f" {_NEXT[found.over]}, {who} misses the target for {listed(stopped_by)}."
        if stopped_by
        else ""
    )
    if found.over != "load":
        has = (
            counted(int(now), _NOUNS[found.over])
            if found.over in _NOUNS
            else f"a buffer of {now:,}"
        )
        return f"The current scenario has {has}.{then}"
    if _is_in_doubt(best):
        return f"The current load is {trimmed(now, 3)}.{then}"
    if best.low <= now <= best.high:
        return (
            f"Under {who}, the current load of {trimmed(now, 3)} is about the highest load that "
            f"meets the targets.{then}"
        )
    side = "higher" if best.value > now else "lower"
    return (
        f"This load is {percent(abs(best.value / now - 1))} {side} than the current load of "
        f"{trimmed(now, 3)}.{then}"
    )


def search_caveats(found: Search) -> list[str]:
    def who(note: str) -> str:
        return listed(
            [label_of(name) for name, each in found.answers.items() if note in each.notes], _ALL
        )

    sentences = []
    if who(seek.NONE_MEETS) and best_first(found):
        sentences.append(
            f"The search tried values {_range_text(found)}, and none of these values meets the "
            f"targets under {who(seek.NONE_MEETS)}."
        )
    if who(seek.NONE_MEETS):
        sentences.append(_nearest_miss_sentence(found))
    for name, answer in found.answers.items():
        if answer.other_values:
            sentences.append(
                f"Under {label_of(name)}, the values that meet the targets do not form one simple "
                f"range: {_exceptions(found, answer)}."
            )
    if names := who(seek.OVERLOADED):
        sentences.append(
            f"At the value found for {names}, the base station is overloaded. The base station "
            "then drops packets, but you have set no target for dropped packets."
        )
    if names := who(seek.NEVER_SURE):
        sentences.append(
            f"Under {names}, none of the values that were tried meets the targets clearly. Some "
            "values seem to meet the targets, but this result may be due to chance."
        )
    if found.cut_because:
        sentences.append(f"Only the values {_range_text(found)} were tried. {found.cut_because}")
    for note, doubt in ((seek.NOT_SETTLED, Doubt.UNSETTLED), (seek.RARE_QUEUES, Doubt.RARE_QUEUES)):
        if names := who(note):
            sentences.append(
                f"{caveat(doubt, names, 'at the value found')} The value found may therefore miss "
                "the targets in the long run."
            )
    if who(seek.ONE_RUN):
        sentences.append(
            "This answer comes from only one run, so it may be due to chance. Choose more "
            "replications under Run settings."
        )
    if who(seek.TOO_FEW_DROPS):
        sentences.append(
            "These runs have too few packets to show that drops are as rare as the target requires."
        )
    if who(seek.IS_WHITTLE):
        sentences.append(fell_back("at the value found"))
    return sentences


def _nearest_miss_sentence(found: Search) -> str:
    """Among the policies that have no answer."""
    misses = [
        (reading, name, found.values[position])
        for name, readings in found.readings.items()
        for position, reading in readings.items()
        if seek.NONE_MEETS in found.answers[name].notes
    ]
    reading, name, value = min(misses, key=lambda each: each[0].miss)
    levels = [
        f"{METRICS[metric].label.lower()} {in_unit(level.mean, METRICS[metric].is_share, 4)}"
        for metric, level in reading.levels.items()
    ]
    sentence = (
        f"{label_of(name)} comes nearest to the targets when the {AXIS_NOUNS[found.over]} is "
        f"{trimmed(value)}, with {listed(levels)}."
    )
    if reading.broken(Certainty.POSSIBLY):
        return sentence
    return f"{sentence} This scheduler may have missed the targets only by chance."


def _range_text(found: Search) -> str:
    low, high = sorted([found.values[0], found.values[-1]])
    return f"from {trimmed(low)} to {trimmed(high)}"


def _exceptions(found: Search, answer: Answer) -> str:
    edge = found.values.index(answer.value)
    easier = [value for value in answer.other_values if found.values.index(value) < edge]
    harder = answer.other_values[len(easier) :]
    parts = []
    if easier:
        parts.append(f"the targets are also missed at {trimmed(easier[-1])}")
    if harder:
        parts.append(f"the targets are met again at {trimmed(harder[0])}")
    return ", and ".join(parts)
