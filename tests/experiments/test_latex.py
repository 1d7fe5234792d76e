"""Whatever its shape, a table stays on the page: in apsa's own document, and in a bare one."""

import re
import subprocess
from pathlib import Path

import pytest

from apsa_cli.experiments.typeset.document import write_document
from apsa_cli.experiments.typeset.table import Column, Table
from tests.support.commands import pdf_text

NOTES = ["A note that runs on for some lines. " * 12]
BARE = r"\documentclass[12pt]{article}\usepackage{booktabs}\begin{document}\input{t}\end{document}"


def table_of(rows, groups, label="store", group="group"):
    columns = [Column("Set", align="l"), Column("Inst.")]
    columns += (Column(title, f"{group} {at}") for at in range(groups) for title in ("CPU(s)", "Gap(%)", "Shelves"))
    body = [
        [f"{label} {row // 2}", row % 2, *(f"{row}.{column}0" for column in range(3 * groups))] for row in range(rows)
    ]
    return Table("t", "A caption", columns, body, NOTES, 1)


SHAPES = {
    "long": table_of(160, 2),
    "wide": table_of(8, 14),
    "long and wide": table_of(70, 9),
    "long names": table_of(40, 4, label="W" * 100, group="fast_movers.demand = [2100, 9500], method = a_long_name"),
    "running text": table_of(30, 1, label="a claim that takes a good many words to state in full, " * 2),
}


@pytest.mark.parametrize("document", ["own", "bare"])
@pytest.mark.parametrize("shape", SHAPES)
def test_every_cell_is_on_a_page(shape, document):
    table = SHAPES[shape]
    write_document(Path(), "own", "A title", [table])
    Path("bare.tex").write_text(BARE)
    text = pdf_text(Path(f"{document}.tex"))
    assert {cell for row in table.rows for cell in row[2:]} <= set(text.split())
    assert not re.search("Overfull|too large", Path(f"{document}.log").read_text(errors="replace"))
    assert set(re.findall(r"Table (\d+):", text)) == {"1"}

    boxes = subprocess.check_output(["pdftotext", "-bbox", f"{document}.pdf", "-"], text=True)
    width = float(re.search(r'<page width="([\d.]+)', boxes)[1])
    edges = [float(edge) for edge in re.findall(r'xM(?:in|ax)="([-\d.]+)', boxes)]
    assert 10 < min(edges) < max(edges) < width - 10


def test_a_table_that_fits_is_one_float():
    assert table_of(16, 4).latex().count(r"\begin{table}") == 1
