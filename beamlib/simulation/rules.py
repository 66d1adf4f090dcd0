"""Any policy as a rule for one scenario, a fitted one too."""

from beamlib.base.checks import Progress, no_progress
from beamlib.model.scenario import Scenario
from beamlib.schedulers.catalogue import is_fitted, rule_without_fitting
from beamlib.schedulers.own import Scheduler
from beamlib.schedulers.rule import Rule, RuleOptions
from beamlib.simulation.tuning.tune import tune


def rule_for(
    policy: str | Scheduler,
    scenario: Scenario,
    options: RuleOptions,
    progress: Progress = no_progress,
) -> Rule:
    progress(0.0)  # most rules report nothing, and many large tables add up
    if is_fitted(policy):
        return tune(scenario, progress).rule
    return rule_without_fitting(policy, scenario, options, progress)
