import re
from dataclasses import replace
from pathlib import Path

import pytest

from apsa_cli import read_store
from apsa_cli.experiments.typeset import escape
from tests.support.commands import apsa, pdf_text
from tests.support.folders import INSTANCES, read_rows
from tests.support.records import made_up_sweep
from tests.support.stores import AWKWARD_NAMES, tiny_store


@pytest.fixture
def written():
    store = read_store(INSTANCES / "set1_1")
    made_up_sweep(
        "sweep",
        [
            (store, {}, {"cpu_seconds": 12.34, "gap_pct": 4.567, "fast_mover_shelves": 25}),
            (store, {"model": "apsa"}, {"fast_mover_shelves": 18}),
            (store, {"delta": 2}, {"gap_pct": 7, "stop_reason": "time_limit"}),
            (store, {"delta": 3}, {"gap_pct": 19, "stop_reason": "patience"}),
            (store, {"tau": 2}, {"error": "it broke"}),
            (store, {"tau": 5}, {}),
            (store, {"patience": 2}, {"cpu_seconds": 99}),
        ],
    )
    return apsa("tables", "sweep", "--out", "out")


def cells(name, line):
    return [cell.strip() for cell in Path("out", name).read_text(encoding="utf-8").splitlines()[line].split("|")[1:-1]]


def test_the_base_run_is_in_all_six_tables_in_every_format(written):
    for number in range(1, 7):
        assert re.search(r"12\.3,4\.57,gap,25/30", Path(f"out/table{number}.csv").read_text(encoding="utf-8"))
        assert re.search(r"12\.3 \| +4\.57 \| +25/30", Path(f"out/table{number}.md").read_text(encoding="utf-8"))
        assert "12.3 & 4.57 & 25/30" in Path(f"out/table{number}.tex").read_text(encoding="utf-8")
    assert cells("table1.md", 2) == ["", "", "", "APSA+", "", "", "APSA", "", ""]
    assert cells("table1.md", 5) == ["Set 1", "(30, 240)", "1", "12.3", "4.57", "25/30", "1.0", "5.00", "18/30"]


def test_stops_are_marked(written):
    assert cells("table6.md", 5)[7::3] == ["7.00†", "19.00‡"]
    assert "† Stopped at the time limit" in Path("out/table6.md").read_text(encoding="utf-8")
    assert read_rows("out/table6.csv")[0]["δ = 3: Stop"] == "patience"


def test_a_missing_run_is_a_dash_and_a_further_value_a_column(written):
    assert cells("table2.md", 5)[3::3] == ["–", "12.3", "–", "1.0"]
    assert 'table 2, τ = 2, ε = 5%: the run is missing for "set1_1"' in written.stderr
    assert "1 of 7 runs failed" in written.stderr
    assert "no table has a place for 1 of the runs" in written.stderr


def test_published_figures_are_marked_as_such(written):
    assert cells("table1_vs_published.md", 6) == [
        "",
        "",
        "",
        "published",
        "127",
        "4.65",
        "25/30",
        "53",
        "4.71",
        "18/30",
    ]
    assert "the machines differ" in Path("out/table1_vs_published.md").read_text(encoding="utf-8")


def test_the_latex_compiles(written):
    text = pdf_text(Path("out/tables.tex"))
    assert len(re.findall(r"Table [1-6]:", text)) == 12
    assert "25/30" in text


def test_store_names_stay_text():
    names = [*AWKWARD_NAMES, r"\input{x} ^~#", "[a]", "*", "店"]
    made_up_sweep("sweep", [(replace(tiny_store(), name=name), {}, {}) for name in names])
    apsa("tables", "sweep", "--out", "out")
    markdown = Path("out/table1.md").read_text(encoding="utf-8")
    assert "<script>" not in markdown
    assert {len(re.findall(r"(?<!\\)\|", line)) for line in markdown.splitlines() if line.startswith("|")} == {10}
    assert "'=1+2" in [row["Set"] for row in read_rows("out/table1.csv")]
    text = pdf_text(Path("out/tables.tex"))
    for name in ("<script>alert(1)</script>", "=1+2", "50% & more", "a|b", "007", r"\input{x}", "[a]", "[U+5E97]"):
        assert name in text


def test_escapes():
    assert escape.markdown("set1_1 _a_ *b* a|b") == r"set1_1 \_a\_ \*b\* a\|b"
    assert escape.latex("a--b é δ") == r"a-{}-b é $\delta$"


def test_the_annealer_has_no_tables_of_tau_and_epsilon():
    folder = made_up_sweep("sweep", [(tiny_store(), {"method": method}, {}) for method in ("anneal", "heuristic")])
    apsa("tables", folder, "--out", "out", "--method", "anneal")
    assert sorted(path.stem for path in Path("out").glob("*.csv")) == ["table1", "table4", "table5", "table6"]


def test_a_folder_without_a_sweep_is_bad_input():
    assert "no runs.csv here" in apsa("tables", ".", status=2).stderr


def test_other_base_settings_are_not_set_beside_the_published_figures():
    apsa("tables", made_up_sweep("sweep", [(read_store(INSTANCES / "set1_1"), {"epsilon": 2}, {})]), "--out", "out")
    assert "ε = 2%" in Path("out/table1.md").read_text(encoding="utf-8")
    assert not list(Path("out").glob("*published*"))


def test_several_seeds_show_their_mean():
    store = read_store(INSTANCES / "set1_1")
    entries = [
        (store, {"seed": 4}, {"cpu_seconds": 10, "gap_pct": 4, "fast_mover_shelves": 20}),
        (store, {"seed": 5}, {"cpu_seconds": 15, "gap_pct": 7, "fast_mover_shelves": 25, "stop_reason": "patience"}),
        (store, {"seed": 5, "model": "apsa"}, {}),
        (store, {"seed": 5, "tau": 6}, {}),
    ]
    said = apsa("tables", made_up_sweep("sweep", entries), "--out", "out")
    assert cells("table1.md", 5)[3:] == ["12.5", "5.50‡", "22.5/30", "1.0", "5.00", "1/30"]
    assert read_rows("out/table1.csv")[0]["APSA+: Stop"] == "gap and patience"
    assert "means over 1 to 2 seeds" in Path("out/table1.md").read_text(encoding="utf-8")
    assert "τ = 6" in said.stdout
    assert "no table has a place" not in said.stderr


def test_a_seed_that_the_config_has_dropped_is_not_in_the_mean():
    made_up_sweep("sweep", [(tiny_store(), {"seed": seed}, {"cpu_seconds": seed}) for seed in (1, 2, 9)])
    made_up_sweep("sweep", [(tiny_store(), {"seed": seed}, {"cpu_seconds": seed}) for seed in (1, 2)])
    apsa("tables", "sweep", "--out", "out")
    assert cells("table1.md", 5)[3] == "1.5"


def test_control_characters_stay_out_of_markdown():
    assert escape.markdown("a\x1b[2J\x00b\x9b\u202ec") == r"a\[U+001B\]\[2J\[U+0000\]b\[U+009B\]\[U+202E\]c"
