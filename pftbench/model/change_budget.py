"""How far a revised plan may stray from the plan in force."""

from collections.abc import Set
from dataclasses import dataclass

from pftbench.model.fields import Route
from pftbench.model.network import Network

# The kind of the load, the violation and the row of a budget of changes.
CHANGES = "changes"


@dataclass(frozen=True)
class ChangeBudget:
    """A change is a destination that is formed in one plan and not in the other. None allows any number."""

    in_force: frozenset[Route] = frozenset()
    max_changes: int | None = None

    def is_below_forced_drops(self, network: Network) -> bool:
        """No valid plan forms a destination that cannot run, so each of those in force is a change in every plan."""
        if self.max_changes is None:
            return False
        return self.max_changes < sum(not network.can_run(route) for route in self.in_force)

    def may_keep_empty(self, network: Network) -> bool:
        """Whether a plan may have to pay for a destination in force, so as not to spend a change on dropping it."""
        if self.max_changes is None:
            return False
        return any(map(network.can_run, dropped_unless_formed(network, self.in_force)))


def dropped_unless_formed(network: Network, in_force: Set[Route]) -> frozenset[Route]:
    """A local destination that falls empty is no change, as long as it could still run."""
    return frozenset(route for route in in_force if not (network.is_local(route) and network.can_run(route)))
