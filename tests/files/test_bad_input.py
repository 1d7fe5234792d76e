import zipfile
from pathlib import Path

import pytest

from apsa_cli import InputError, InputWarning, read_plan, read_store
from apsa_cli.files.limits import MAX_FILE_BYTES, MAX_ROWS, MAX_UNPACKED_BYTES
from apsa_cli.files.reading import grid

HEADER = "product,demand,unit_profit,impulse_rate,min_space,max_space\n"


def problems_of(folder):
    with pytest.raises(InputError) as error:
        read_store(folder)
    return [problem.removeprefix(f"{folder}/") for problem in error.value.problems]


def test_every_problem_is_told_at_once_with_its_place(tiny):
    (tiny / "products.csv").write_text(HEADER + "tea,1,1,1,3,2\ntea,many,inf,1.5,1,2\n")
    (tiny / "shelves.csv").write_text("shelf,segment,capacity,traffic\ns,1,-4,0.5\ns,3,4,0.5\n")
    (tiny / "rules.csv").write_text("rule,product,other\ntogther,tea,tee\n")
    expected = [
        'products.csv, row 2, column min_space: "3" is above max_space 2',
        'products.csv, row 3, column product: "tea" is a duplicate of row 2',
        'products.csv, row 3, column demand: "many" is not a finite number',
        'products.csv, row 3, column unit_profit: "inf" is not a finite number',
        'products.csv, row 3, column impulse_rate: "1.5" must be between 0 and 1',
        'shelves.csv, row 2, column capacity: "-4" must be above 0',
        'shelves.csv, row 3, column segment: "3" skips segment 2',
        'rules.csv, row 2, column rule: "togther" is not one of',
        'rules.csv, row 2, column other: "tee" is not a product of the store; did you mean "tea"?',
    ]
    for problem, start in zip(problems_of(tiny), expected, strict=True):
        assert problem.startswith(start)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        (HEADER, "has a header but no rows"),
        ("product,potential,min_space\ntea,1,1\n", 'the column "max_space" is missing'),
        (HEADER + '"tea,1,1,1,1,2\nrum,1,1,1,1,2\n', "never closes"),
        (HEADER + "tea,1,1,5,1,1,2\n", "7 cells under a header of 6"),
        ("\x89PNG\0\0\1\2" + "picture" * 100, "not a text file"),
        pytest.param(HEADER + "x\n" * (MAX_ROWS + 100), "limit of 200,000 rows", id="too many rows"),
    ],
)
def test_an_unusable_table_names_its_cause(tiny, content, cause):
    (tiny / "products.csv").write_text(content, encoding="utf-8")
    assert cause in problems_of(tiny)[0]


def test_oversized_files_are_refused(tiny):
    with (tiny / "products.csv").open("wb") as stream:
        stream.truncate(MAX_FILE_BYTES + 1)
    assert "larger than the limit of 50 MB" in problems_of(tiny)[0]
    with zipfile.ZipFile("big.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book, book.open("x", "w") as sheet:
        for _ in range(101):
            sheet.write(bytes(MAX_UNPACKED_BYTES // 100))
    assert "unpacks to more than the limit" in problems_of("big.xlsx")[0]


def test_a_product_that_fits_nowhere_is_only_a_warning(tiny):
    (tiny / "products.csv").write_text(HEADER + "canoe,1,1,1,30,40\n")
    with pytest.warns(InputWarning, match='"canoe" fits nowhere: it needs 30, the longest ambient shelf holds 8'):
        assert len(read_store(tiny).products) == 1


def test_a_plans_problems_have_their_place_too(tiny):
    Path("plan.csv").write_text("shelf,segment,product,space\nfrnt,1,milk,2\nback,2,soap,1\nback,1,soap,-1\n")
    with pytest.raises(InputError) as error:
        read_plan("plan.csv", read_store(tiny))
    assert error.value.problems == (
        'plan.csv, row 2, column shelf: "frnt" is not a shelf of the store; did you mean "front"?',
        'plan.csv, row 3, column segment: "2" is past the end of shelf "back", which has 1',
        'plan.csv, row 4, column space: "-1" must not be negative',
    )


def test_a_bare_decimal_comma_before_a_blank_column_is_not_silent(tiny):
    (tiny / "shelves.csv").write_text("shelf,segment,capacity,traffic,note\ns,1,6,0,5,\n")
    with pytest.warns(InputWarning, match="more commas than the header"):
        read_store(tiny)


def test_a_shelf_that_no_product_can_use_is_a_warning(tiny):
    (tiny / "shelves.csv").write_text("shelf,segment,capacity,traffic,fixture\ns,1,6,0.5,\nt,1,6,0.5,ambiant\n")
    with pytest.warns(InputWarning, match='"ambiant", so its shelves stay empty; did you mean "ambient"'):
        read_store(tiny)


@pytest.mark.parametrize("row", ["," * 45_000_000, '"a\n",' * 400_000], ids=["one line", "many lines"])
def test_a_row_of_millions_of_cells_is_refused_before_it_is_split(tiny, row, monkeypatch):
    (tiny / "products.csv").write_text(f"product,demand,unit_profit\n{row}\n")
    monkeypatch.setattr(grid, "keep_row", lambda _, number, cells, **__: number == 1 or pytest.fail("it was split"))
    with pytest.raises(InputError, match="row 2: longer than the limit of 1,000,000 characters"):
        read_store(tiny)
