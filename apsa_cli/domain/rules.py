"""The kinds of rule, each as a table of the placements that it allows. evaluate() keeps a check of its own."""

import re
from typing import NamedTuple

# Where the partner of a stocked product is: on its shelf, on another, or left out.
HERE, ELSEWHERE, OUT = 1, 2, 4
_ANYWHERE = HERE | ELSEWHERE | OUT


class RuleKind(NamedTuple):
    """`partner_may_be` has the allowed places as bits: seen from the rule's `product`, and from its `other`."""

    word: str
    partner_may_be: tuple[int, int]
    needs_neighbours: bool = False  # Whether the two must also stand side by side, where they share a shelf.

    @property
    def ties(self) -> bool:
        """Whether it can force a pair onto one shelf."""
        return not self.partner_may_be[0] & self.partner_may_be[1] & ELSEWHERE

    def allows_on_a_shelf(self, has_product: bool, has_other: bool) -> bool:
        if has_product == has_other:
            return not has_product or bool(self.partner_may_be[0] & HERE)
        return bool(self.partner_may_be[has_other] & (ELSEWHERE | OUT))


RULE_KINDS = {
    "L": RuleKind("apart", (ELSEWHERE | OUT, ELSEWHERE | OUT)),
    "H1": RuleKind("together", (HERE, HERE)),
    "H2": RuleKind("requires", (HERE, _ANYWHERE)),
    "H3": RuleKind("same_shelf", (HERE | OUT, HERE | OUT)),
    "next_to": RuleKind("next_to", (HERE | OUT, HERE | OUT), needs_neighbours=True),
}
THESIS_RULES = ("L", "H1", "H2", "H3")
RULE_WORDS = {symbol: kind.word for symbol, kind in RULE_KINDS.items()}


def rule_kind(word: str) -> str | None:
    """Return L, H1, H2, H3 or next_to for a rule's symbol or word, in any case or spacing."""
    plain = re.sub(r"[\s_-]", "", word).lower()
    return next((kind for kind, said in RULE_WORDS.items() if plain in (kind.lower(), said.replace("_", ""))), None)
