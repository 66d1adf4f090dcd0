"""What each scheduler does, in Markdown."""

from collections.abc import Sequence

from beamlib.schedulers.catalogue import SCHEDULERS
from beamlib.schedulers.own import Scheduler
from beamlib.text.markdown import plain


def scheduler_glossary(policies: Sequence[str | Scheduler]) -> str:
    return "\n".join(map(_entry, policies))


def _entry(policy: str | Scheduler) -> str:
    if isinstance(policy, str):
        return f"- **{SCHEDULERS[policy].label}**: {SCHEDULERS[policy].about}"
    formula = " ".join(str(policy.priority).split())
    return f"- **{plain(policy.name.strip())}**: Your rule. The largest {plain(formula)}."
