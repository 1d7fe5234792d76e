"""Small chains on disk."""

from dataclasses import replace
from pathlib import Path

from apsa_cli import Article, Segment, Shelf, Store
from apsa_cli.files.branches import BRANCHES_FILE, branch_folders, branch_rows
from apsa_cli.files.output import write_csv
from tests.support.shops import with_today, write_shop

PRODUCTS = {"milk": "dairy", "cream": "dairy", "tea": "drinks", "coffee": "drinks", "gum": "sweets", "mints": "sweets"}
QUICK = "--effort", 0.02


def branch(*demands, traffic=(0.9, 0.2), today="milk 1, cream 1, tea 1, gum 1"):
    """One shelf with room for four of six products, each of one facing, so the best plan can be told by eye."""
    articles = [
        Article(name, demand, 1, 10, group=group, max_facings=1)
        for (name, group), demand in zip(PRODUCTS.items(), demands, strict=True)
    ]
    store = Store("branch", shelves=[Shelf("s", tuple(Segment(20, own) for own in traffic))], articles=articles)
    return with_today(store, s=today) if today else store


def three_branches(**fields):
    """Over the chain, milk earns most, and then mints, which South would not stock."""
    return {
        "North": branch(90, 10, 20, 5, 30, 80, **fields),
        "South": branch(40, 30, 25, 20, 2, 12, **fields),
        "East": branch(30, 5, 20, 25, 1, 15, **fields),
    }


def write_chain(stores, folder="chain"):
    folders = branch_folders(stores)
    for name, store in stores.items():
        write_shop(Path(folder, folders[name]), replace(store, name=name))
    write_csv(Path(folder, BRANCHES_FILE), branch_rows(folders))
    return folders
