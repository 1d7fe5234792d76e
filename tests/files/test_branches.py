"""The names of a chain's folders, and branches.csv."""

from pathlib import Path

import pytest

from apsa_cli import InputError
from apsa_cli.files.branches import branch_folders, branch_rows, listed_branches
from apsa_cli.files.output import write_csv


@pytest.mark.parametrize(
    ("branch", "folder"),
    [
        ("St. Mary's (2)", "St. Mary's (2)"),
        ("../A/B", "A B"),
        ("C:\\shops", "C shops"),
        ("..", "Branch"),
        ("nul", "Branch nul"),
        ("branches.csv", "branches csv"),
        ("--force", "force"),
        ("Zu\u0308rich\n", "Zürich"),
        ("x" * 300, "x" * 50),
    ],
)
def test_a_folder_has_a_plain_name(branch, folder):
    assert branch_folders([branch]) == {branch: folder}


def test_folders_differ_on_any_disk_and_earlier_ones_stay_taken():
    assert branch_folders(["A/B", "a b"]) == {"A/B": "A B (2)", "a b": "a b"}
    assert branch_folders(["A B", "C"], {"A/B": "A B", "C": "Centre"}) == {"A B": "A B (2)", "C": "Centre"}


def test_the_list_reads_as_it_was_written():
    folders = branch_folders(["007", "=1+1", "Total", "1,5", "branch", 'The "Mill"', "NA", "#1"])
    assert listed_branches(Path()) == {}
    write_csv(Path("branches.csv"), branch_rows(folders))
    assert listed_branches(Path()) == folders


@pytest.mark.parametrize("rows", ["A,../a", "A,/etc", "A,..", "A,a\nB,A", "A,a\nA,b"])
def test_a_list_with_a_path_or_a_repeat_is_refused(rows):
    Path("branches.csv").write_text(f"branch,folder\n{rows}\n")
    with pytest.raises(InputError, match=r"branches\.csv, row"):
        listed_branches(Path())
