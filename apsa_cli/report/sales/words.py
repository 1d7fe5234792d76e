"""How products and changes are named to a shop."""

from apsa_cli.domain.plan import Change
from apsa_cli.domain.store import Store
from apsa_cli.report.wording import counted, length


def description_of(store: Store, product: str) -> str:
    article = store.articles_by_name.get(product)
    return (article.description if article else "") or product


def full_name(store: Store, product: str) -> str:
    description = description_of(store, product)
    return product if description == product else f"{description} ({product})"


def describe_step(store: Store, change: Change) -> str:
    before, after = length(change.facings_before or 0), counted(change.facings_after or 0, "facing")
    was = "at their full width" if change.facings_before == change.facings_after else f"instead of {before}"
    step = {
        "enters": f"new on {change.to_shelf}, {after}",
        "leaves": f"comes off {change.from_shelf}",
        "moves": f"from {change.from_shelf} to {change.to_shelf}, {after}",
        "gathered": f"gathered in one place on {change.to_shelf}, {after}",
        "resized": f"{after} {was}, on {change.to_shelf}",
        "reordered": f"to another position on {change.to_shelf}",
    }[change.kind]
    return f"{full_name(store, change.product)}: {step}"
