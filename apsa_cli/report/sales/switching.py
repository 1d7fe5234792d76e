"""Where the buyers of the products that a plan leaves out are assumed to go."""

import heapq
from collections.abc import Mapping
from typing import NamedTuple

from apsa_cli.domain.sales.demand import Demand, SubstituteSet
from apsa_cli.domain.sales.today import Today
from apsa_cli.domain.store import Store
from apsa_cli.report.sales.words import description_of

_MOST_RECEIVERS = 3


class Switch(NamedTuple):
    """`share` of a product's profit passes to the stocked products of its set, which is called `substitutes`.

    `receivers` has those that get the most, each with its share of the same profit. There are `others` besides.
    """

    substitutes: str
    share: float
    receivers: list[tuple[str, float]]
    others: int


def switches(store: Store, today: Today, demand: Demand, own_profits: Mapping[str, float]) -> dict[str, Switch]:
    """Return a switch for each product that has buyers to lose, is left out, and is in a set with a transfer.

    What passes on is what the set's stocked products earn under the plan, less what they would earn if those left out
    still made today's profit beside them.
    """
    found: dict[str, Switch] = {}
    for substitutes in demand.sets:
        selling = (name for name in substitutes.products if store.today is None or name in today.places)
        gone = {
            name: p for name in selling if name not in own_profits and (p := store.articles_by_name[name].profit) > 0
        }
        if gone:
            found |= dict.fromkeys(gone, _switch(substitutes, sum(gone.values()), own_profits))
    return found


def _switch(substitutes: SubstituteSet, lost: float, own_profits: Mapping[str, float]) -> Switch:
    earning = {name: own_profits[name] for name in substitutes.products if own_profits.get(name, 0) > 0}
    total = sum(earning.values())
    passed_on = substitutes.earned(total) - substitutes.earned(total + lost) * total / (total + lost)
    share, main = min(1.0, passed_on / lost), heapq.nlargest(_MOST_RECEIVERS, earning, key=earning.__getitem__)
    receivers = [(name, share * earning[name] / total) for name in main]
    return Switch(substitutes.name, share, receivers, len(earning) - len(main))


def describe_switch(store: Store, switch: Switch | None) -> str:
    """Say where a product's buyers go, as `45% stays in Tea: 30% to Green tea, 15% to Black tea`."""
    if switch is None or not switch.receivers:
        return "No substitute is stocked, so its sales are lost" if switch else "No buyer is assumed to switch"
    parts = [f"{_percent(share)} to {description_of(store, name)}" for name, share in switch.receivers]
    parts += [f"the rest to {switch.others} more"] * bool(switch.others)
    return f"{_percent(switch.share)} of its profit stays in {switch.substitutes}: {', '.join(parts)}"


def profit_passed_on(store: Store, found: Mapping[str, Switch]) -> float:
    return sum(switch.share * store.articles_by_name[name].profit for name, switch in found.items())


def _percent(share: float) -> str:
    return f"{share:.0%}" if share >= 0.005 else "under 1%"
