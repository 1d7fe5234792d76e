from dataclasses import replace
from pathlib import Path

import pytest

from apsa_cli.experiments.findings.statistics import geometric_mean_of, mean_of, verdict
from tests.support.commands import apsa, pdf_text
from tests.support.folders import read_rows
from tests.support.records import made_up_sweep
from tests.support.stores import plan_of, tiny_store

STORES = [replace(tiny_store(), name=f"store{number}") for number in range(4)]
ANNEAL = {"method": "anneal"}


def claims_of(entries):
    apsa("findings", made_up_sweep("sweep", entries), "--out", "out")
    return {row["Claim"]: row for path in Path("out").glob("*_claims.csv") for row in read_rows(path)}


def test_intervals_match_a_table_of_students_t():
    assert mean_of([1, 2, 3, 4, 5]) == pytest.approx((5, 3, 3 - 2.776 * 0.5**0.5, 3 + 2.776 * 0.5**0.5), abs=1e-3)
    assert geometric_mean_of([2, 8]).mean == pytest.approx(4)


@pytest.mark.parametrize(
    ("values", "above", "below"),
    [
        ([5, 6, 7], "holds", "doesn't hold"),
        ([-1, 1, 2], "unclear", "unclear"),
        ([0, 0, 0], "doesn't hold", "doesn't hold"),
        ([9], "unclear", "unclear"),
    ],
)
def test_verdicts(values, above, below):
    assert (verdict(mean_of(values), "above", 0), verdict(mean_of(values), "below", 0)) == (above, below)


@pytest.mark.parametrize(
    ("counts", "expected"), [([2, 2, 2, 2], "holds"), ([0, 0, 0, 0], "doesn't hold"), ([0, 2, 2, 1], "unclear")]
)
def test_the_verdict_follows_the_runs(counts, expected):
    entries = [(store, ANNEAL, {"fast_mover_shelves": count}) for store, count in zip(STORES, counts, strict=True)]
    entries += [(store, ANNEAL | {"model": "apsa"}, {"fast_mover_shelves": 1}) for store in STORES]
    claims = claims_of(entries)
    assert claims["APSA+ puts fast-movers on more shelves than APSA"]["Verdict"] == expected
    assert (claims["Time rises from τ = 2 to 3"]["Stores"], claims["Time rises from τ = 2 to 3"]["Verdict"]) == (
        "0",
        "unclear",
    )


def test_gaps_losses_and_times_are_measured_store_by_store():
    milk_in_front, milk_behind = plan_of(("front", 1, "milk", 4)), plan_of(("back", 1, "milk", 4))
    entries = [
        entry
        for speed, store in enumerate(STORES, 1)
        for entry in (
            (store, ANNEAL | {"model": "apsa"}, {"objective": 80, "plan": milk_in_front}),
            (store, ANNEAL | {"delta": 3}, {"objective": 270, "bound": 280, "plan": milk_behind}),
            (store, {"delta": 3}, {"objective": 200, "bound": 300, "cpu_seconds": 3 * speed}),
            (store, {"delta": 2}, {"cpu_seconds": speed}),
        )
    ]
    means = {claim: row["Mean"] for claim, row in claims_of(entries).items()}
    assert [means[f"At δ = 3 the gap is mostly the {owner}'s"] for owner in ("heuristic", "bound", "model")] == [
        "70",
        "20",
        "10",
    ]
    assert means["Planning with APSA+ at δ = 3 loses much if APSA is true"] == "75"
    assert float(means["Planning with APSA loses much if APSA+ is true, at δ = 3"]) == pytest.approx(
        100 * (1 - 95.625 / 270), abs=0.01
    )
    assert means["At δ = 3 the quietest fifth of the shelves has a fast-mover more often than the busiest"] == "100"
    assert means["Time rises from δ = 2 to 3"] == "3"
    assert "Whose gap is it?" in pdf_text(Path("out/findings.tex"))


def test_a_gap_that_is_mostly_unresolved_is_nobodys_and_stray_runs_are_passed_over():
    entries = [(store, options | {"delta": 3}, {}) for store in STORES for options in (ANNEAL, {})]
    claims = claims_of([*entries, (STORES[0], ANNEAL | {"delta": 4, "effort": 0.2}, {})])
    assert {row["Verdict"] for claim, row in claims.items() if claim.startswith("At δ = 3 the gap")} == {"unclear"}
