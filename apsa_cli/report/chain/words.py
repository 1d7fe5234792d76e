"""How a chain's plans are described, on its page and on the terminal."""

from collections.abc import Collection, Iterator
from pathlib import Path

from tabulate import tabulate

from apsa_cli.report.chain.outcome import BranchPlan, ChainPlan, Failure
from apsa_cli.report.terminal import describe_model
from apsa_cli.report.wording import counted, money, per_period, share_of

_MOST_NAMED = 6


def where(branches: Collection[str], chain: ChainPlan) -> str:
    """Name some of the planned branches briefly: `all`, `all but Station`, or `Station, Harbour and 3 more`."""
    others = [name for name in chain.planned if name not in branches]
    if not branches:
        return "none"
    if not others and len(branches) > 1:
        return "all" + " that were planned" * bool(chain.failed)
    is_negated = len(others) < min(len(branches), _MOST_NAMED + 1) and len(branches) > 2 and not chain.failed
    names = others if is_negated else list(branches)
    more = len(names) - _MOST_NAMED
    return "all but " * is_negated + ", ".join(names[:_MOST_NAMED]) + f" and {more} more" * (more > 0)


def describe_chain(chain: ChainPlan, page: Path) -> str:
    header = ("branch", "profit", "gain", "changes", "stocked", *["core cost"] * bool(chain.core))
    rows = [_row(*own)[: len(header)] for own in chain.branches.items()]
    table = tabulate(rows, header, "plain", disable_numparse=True, colalign=("left", *["right"] * (len(header) - 1)))
    facts = (f"{name:<12} {text}" for name, text in _facts(chain))
    return "\n".join([table, "", *facts, f"Wrote {page}, with chain.xlsx and a folder for each branch beside it"])


def _row(name: str, branch: BranchPlan | Failure) -> tuple[str, ...]:
    name = " ".join(name.split())
    if isinstance(branch, Failure):
        return name, "failed", "", "", "", ""
    summary, gain = branch.summary, branch.gain
    work = (
        (money(gain.total) + share_of(gain.total, summary["current_objective"]), str(summary["changes"]))
        if gain
        else ("", "")
    )
    return name, money(summary["objective"]), *work, str(len(branch.facings)), money(branch.core_cost)


def _facts(chain: ChainPlan) -> Iterator[tuple[str, str]]:
    yield (
        "chain",
        f"{chain.name}, {len(chain.planned)} of {len(chain.branches)} branches, {describe_model(chain.settings)}",
    )
    if not chain.planned:
        return
    period = per_period(next(iter(chain.planned.values())).store)
    if chain.gains and chain.period:
        gain, (low, high) = chain.total("gain"), map(money, chain.gain_range)
        share = share_of(gain, chain.total("current_objective"))
        some = f", in the {len(chain.gains)} with a layout for today" * (len(chain.gains) < len(chain.planned))
        yield "gain", f"{money(gain)} {period}{share}{some}, in a range from {low} to {high}"
    anywhere, everywhere = chain.range_counts
    yield "stocked", f"{counted(anywhere, 'product')}, of which {everywhere:,} in every branch"
    if chain.core and chain.period:
        yield (
            "core",
            f"requiring {counted(len(chain.core), 'product')} everywhere costs {money(chain.core_cost)} {period}",
        )
    if chain.order_source:
        yield "blocks", f"keep one order, from {chain.order_source}"
