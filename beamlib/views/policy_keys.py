"""How an address names the schedulers of a comparison."""

from collections.abc import Sequence

from beamlib.schedulers.own import Scheduler


def policies_by_key(policies: Sequence[str | Scheduler]) -> dict[str, str | Scheduler]:
    """Under names that an address can hold: a built-in's own, and rule1, rule2, …"""
    built_in = {policy: policy for policy in policies if isinstance(policy, str)}
    own = [policy for policy in policies if not isinstance(policy, str)]
    return {**built_in, **{f"rule{number}": rule for number, rule in enumerate(own, 1)}}
