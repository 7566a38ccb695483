"""The share of the budget that goes to local searches from random points."""

from dataclasses import dataclass, field

from evotell_engine.algorithm import Stateful

# Evaluations for restarts, for each one of evolution.
AT_FIRST = 0.25
WHILE_EVOLUTION_LEADS = 0.03
EVEN = 1.0

USUAL_COST = 10  # of one restart, for each dimension
MOST_AT_ONCE = 4


@dataclass
class RestartBudget(Stateful):
    """Evolution pays in as it proposes, and restarts draw while the balance is positive."""

    dimension: int
    rate: float = field(init=False, default=AT_FIRST)
    balance: float = field(init=False, default=0)

    def favour_evolution(self) -> None:
        self.rate = WHILE_EVOLUTION_LEADS

    def share_evenly(self) -> None:
        self.rate = EVEN

    def pay_in(self, evaluations: float) -> None:
        self.balance += self.rate * evaluations

    def draw(self, evaluations: int) -> None:
        self.balance -= evaluations

    def affords_another(self, running: int, budget_left: float) -> bool:
        cost = USUAL_COST * self.dimension
        return running < MOST_AT_ONCE and self.balance > cost * running and budget_left > cost
