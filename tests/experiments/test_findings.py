from dataclasses import replace
from pathlib import Path

import pytest

from apsa_cli.experiments.statistics import geometric_mean_of, mean_of, verdict
from apsa_cli.experiments.sweep.runs import SweepStore
from tests.support.commands import apsa, pdf_text
from tests.support.folders import read_rows
from tests.support.records import made_up_sweep
from tests.support.stores import plan_of, tiny_store

STORES = [replace(tiny_store(), name=f"store{number}") for number in range(4)]
ANNEAL = {"method": "anneal"}


def claims_of(entries):
    apsa("findings", made_up_sweep("sweep", entries), "--out", "out")
    tables = (path for path in Path("out").glob("*_claims.csv") if not path.name.startswith("heuristic"))
    return {row["Claim"]: row for path in tables for row in read_rows(path)}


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
    entries = [
        (store, ANNEAL | {"delta": 2}, {"fast_mover_shelves": count})
        for store, count in zip(STORES, counts, strict=True)
    ]
    claims = claims_of(entries + [(store, ANNEAL, {"fast_mover_shelves": 1}) for store in STORES])
    assert claims["That count rises from δ = 1 to 2"]["Verdict"] == expected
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
    assert means["At δ = 3 the quietest fifth earns most of the profit"] == "100"
    assert means["δ = 3 takes much longer than δ = 2"] == "3"
    assert "Whose gap is it?" in pdf_text(Path("out/findings.tex"))


def test_a_gap_that_is_mostly_unresolved_is_nobodys_and_stray_runs_are_passed_over():
    entries = [(store, options | {"delta": 3}, {}) for store in STORES for options in (ANNEAL, {})]
    claims = claims_of([*entries, (STORES[0], ANNEAL | {"delta": 4, "effort": 0.2}, {})])
    assert {row["Verdict"] for claim, row in claims.items() if claim.startswith("At δ = 3 the gap")} == {"unclear"}


@pytest.mark.parametrize(("in_front", "expected"), [(0, "holds"), (1, "doesn't hold")])
def test_a_claim_about_every_store_falls_with_one(in_front, expected):
    shelves = ["front"] * in_front + ["back"] * (len(STORES) - in_front)
    plans = (plan_of((shelf, 1, "milk", 4)) for shelf in shelves)
    claims = claims_of([(store, ANNEAL | {"delta": 3}, {"plan": next(plans)}) for store in STORES])
    for statement in ("the quiet shelves all have fast-movers", "the busy shelves have none"):
        claim = claims[f"At δ = 3 {statement}"]
        assert (claim["Section"], claim["Pass"], claim["Verdict"]) == ("6", str(4 - in_front), expected)


def test_each_form_has_its_own_verdict_on_tau_and_seeds_are_averaged_within_a_store():
    entries = [
        (
            store,
            {"subproblem": form, "solver": "highs", "tau": tau, "seed": seed},
            {"cpu_seconds": (seed * growth) ** tau},
        )
        for store in STORES
        for form, growth in (("printed", 2), ("quick", 0.25))
        for tau in (2, 3)
        for seed in (1, 4)
    ]
    claims = claims_of([*entries, *((store, {}, {}) for store in STORES)])
    printed, quick = (claims[f"{form} form: time rises from τ = 2 to 3"] for form in ("Printed", "Quick"))
    assert (printed["Stores"], printed["Mean"], printed["Verdict"]) == ("4", "4", "holds")
    assert (quick["Mean"], quick["Verdict"]) == ("0.5", "doesn't hold")
    assert read_rows("out/forms.csv")[0]["CPU(s)"] == "34"
    assert "for the heuristic on CBC, with the quick subproblem" in Path("out/findings.md").read_text(encoding="utf-8")


def test_the_draws_are_compared():
    stalled, uniform = {"stop_reason": "patience", "gap_pct": 20}, {"delta": 3, "draw": "uniform"}
    claims = claims_of([entry for store in STORES for entry in ((store, {"delta": 3}, stalled), (store, uniform, {}))])
    assert claims["At δ = 3 the thesis's draw mostly reaches ε"]["Verdict"] == "doesn't hold"
    assert claims["At δ = 3 a uniform draw mostly reaches ε"]["Verdict"] == "holds"
    assert claims["At δ = 3 a uniform draw ends at a smaller gap"]["Mean"] == "-15"
    assert {row["Stores"] for row in read_rows("out/readings.csv")} == {"0"}  # Nothing says how these were drawn.


def test_a_store_drawn_under_both_readings_of_its_lengths_is_paired_and_counts_once():
    def drawn(store, whole_feet):
        field = {"space.whole_feet": whole_feet}
        return SweepStore(store.name, store, field, field)

    stalled = {"stop_reason": "patience", "gap_pct": 2.75}
    entries = [
        entry
        for store in STORES
        for whole, real in [(drawn(store, "true"), drawn(store, "false"))]
        for entry in (
            (whole, {"epsilon": 2}, {"gap_pct": 2}),
            (real, {"epsilon": 2}, stalled),
            (real, {"epsilon": 2, "patience_unit": "passes"}, {"gap_pct": 1.5}),
        )
    ]
    claims = claims_of([*entries, (entries[0][0], {}, {})])
    assert claims["At ε = 2% a store in whole feet ends at a smaller gap"]["Mean"] == "-0.75"
    assert claims["At ε = 2% the thesis's draw mostly reaches ε"]["Stores"] == "4"
    assert [list(row.values())[1:6] for row in read_rows("out/readings.csv") if row["Case"] == "ε = 2%"] == [
        ["whole feet", "subproblems", "4", "100", "2"],
        ["whole feet", "passes", "0", "–", "–"],
        ["real-valued", "subproblems", "4", "0", "2.75"],
        ["real-valued", "passes", "4", "100", "1.5"],
    ]
    assert "on 4 stores" in Path("out/findings.md").read_text(encoding="utf-8")
