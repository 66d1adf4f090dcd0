"""What must be said of a study of many comparisons. `noun` is what the study calls each one."""

from collections.abc import Collection

from beamlib.simulation.caveats import WARNED_OF, library_warning
from beamlib.simulation.many import Overall
from beamlib.simulation.tuning.tune import fell_back
from beamlib.text.formatting import counted, listed


def study_warnings(measured: Collection[Overall], noun: str) -> list[str]:
    """For the library's functions, whose tables carry no marks."""
    sentences = []
    for doubt in WARNED_OF:
        touched = [names for each in measured if (names := each.doubts.touched_by(doubt))]
        if touched:
            who = listed(list(dict.fromkeys(name for names in touched for name in names)))
            where = f"in {len(touched):,} of {counted(len(measured), noun)}"
            sentences.append(library_warning(doubt, who, where))
    return sentences + fallback_notices(measured, noun)


def fallback_notices(measured: Collection[Overall], noun: str) -> list[str]:
    fallen = sum(each.has_fallen_back for each in measured)
    return [fell_back(f"in {fallen:,} of {counted(len(measured), noun)}")] if fallen else []
