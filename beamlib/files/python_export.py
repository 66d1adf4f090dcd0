"""The Python that repeats a comparison."""

from collections.abc import Sequence

from beamlib.base.version import VERSION
from beamlib.model.presets import preset, preset_name
from beamlib.model.scenario import Scenario
from beamlib.model.user import FIELDS
from beamlib.schedulers.own import Scheduler
from beamlib.simulation.settings import Settings


def python_script(scenario: Scenario, settings: Settings) -> str:
    # Defaults are left out, but for the seed. The default warm-up depends on the slots.
    usual = vars(Settings.of(slots=settings.slots)) | {"slots": Settings.slots, "seed": None}
    arguments = "".join(
        f", {name}={_policies_code(value) if name == 'policies' else repr(value)}"
        for name, value in vars(settings).items()
        if value != usual[name]
    )
    return (
        f"import beamlib as bl  # written by version {VERSION}\n\n{_scenario_code(scenario)}\n"
        f"result = bl.compare(scenario{arguments})\nprint(result.summary)\n"
    )


def _policies_code(policies: Sequence[str | Scheduler]) -> str:
    entries = [
        repr(each) if isinstance(each, str) else f"bl.Scheduler({each.name!r}, {each.priority!r})"
        for each in policies
    ]
    return f"[{', '.join(entries)}]"


def _scenario_code(scenario: Scenario) -> str:
    if name := preset_name(scenario):
        if scenario == preset(name):
            return f"scenario = bl.preset({name!r})"
        sizes = f"users={len(scenario.users)}, beams={scenario.beams}"
        return f"scenario = bl.preset({name!r}, {sizes})"
    lines = ["users = ["]
    for user in scenario.users:
        fields = [
            f"{field}={getattr(user, field)!r}"
            for field, parameter in FIELDS.items()
            if getattr(user, field) != parameter.default
        ]
        lines.append(f"    bl.User({', '.join(fields)}, name={user.name!r}),")
    lines += [
        "]",
        f"scenario = bl.Scenario(users, beams={scenario.beams}, buffer={scenario.buffer})",
    ]
    return "\n".join(lines)
