"""The two ways round to state an arm: costs and a tax, or a textbook's rewards and a subsidy."""

from typing import NamedTuple

from beamlib.solvers.any_arm.indices import ArmSolution
from beamlib.views.slider.tax_range import TaxRange


class Convention(NamedTuple):
    sign: int  # turns a cost into an `amount`, and a tax into a `price`
    amount: str
    price: str
    symbol: str
    price_label: str
    low_action: str  # what every state does at a low enough price
    high_action: str
    served: str  # which index wins

    @property
    def axis(self) -> str:
        return f"{self.price.capitalize()} {self.symbol} ({self.amount} per passive slot)"

    def mirrored(self, solution: ArmSolution) -> ArmSolution:
        """With rising prices in place of its taxes."""
        return ArmSolution(
            self.sign * solution.taxes[:: self.sign] + 0.0, solution.passive[:: self.sign]
        )

    def prices(self, taxes: TaxRange) -> tuple[list[float], float]:
        """A slider's rising positions, and its start."""
        positions = [self.sign * tax + 0.0 for tax in taxes.positions()]
        return positions[:: self.sign], self.sign * taxes.start


COSTS = Convention(
    1, "cost", "tax", "λ", "Tax λ on staying passive", "passive", "active", "smallest"
)
REWARDS = Convention(
    -1, "reward", "subsidy", "W", "Subsidy W for staying passive", "active", "passive", "largest"
)
