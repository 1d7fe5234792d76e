"""evaluate() against a second reading of the sales model's definitions, on random plans of tiny stores."""

import random
import re
from collections import Counter

import pytest

from apsa_cli import evaluate
from tests.support.definitions import Constraints, plan_of
from tests.support.sampling import first
from tests.support.tiny_fixtures import FAMILIES, random_layout, rescaled, rescaled_plan, tiny_fixtures

STORES_IN_A_BATCH, PLANS_OF_A_STORE = 30, 25
BATCHES = first(1, range(20))


def walk(chance, store, constraints):
    """Yield layouts, most of them a step away from the one that has broken the least so far."""
    yield (near := constraints.today)
    least = len(constraints.broken(near))
    for _ in range(PLANS_OF_A_STORE):
        yield (layout := random_layout(chance, store, near if chance.random() < 0.8 else None))
        if (count := len(constraints.broken(layout))) <= least:
            near, least = layout, count


def broken_by(evaluation):
    """The violations, in the terms of `Constraints.broken`."""
    words = {"capacity": "capacity", "rule": "rule", "changes": "changes", "group": "blocks", "brand": "blocks"}
    words |= {"block_order": "order"}
    return {words.get(v.constraint) or re.match('"(.*?)"', v.message)[1] for v in evaluation.violations}


@pytest.mark.parametrize("batch", BATCHES)
@pytest.mark.parametrize("cases", FAMILIES)
def test_scores_and_violations_are_those_of_the_definitions(cases, batch):
    chance, seen = random.Random(batch), Counter()
    for store, settings in cases(range(batch * STORES_IN_A_BATCH, (batch + 1) * STORES_IN_A_BATCH)):
        constraints = Constraints(store, settings)
        for layout in walk(chance, store, constraints):
            evaluation = evaluate(store, plan_of(store, layout), settings)
            assert broken_by(evaluation) == constraints.broken(layout), (store.name, layout)
            assert evaluation.objective == pytest.approx(constraints.profits.of(layout), rel=1e-9), store.name
            seen.update({violation.constraint for violation in evaluation.violations} or ["none"])
    assert min(seen["none"], seen["group"], seen["changes"]) > 0
    assert (seen["block_order"] > 0) == cases.__name__.endswith("in_order")


@pytest.mark.parametrize("batch", BATCHES)
def test_they_do_not_depend_on_the_unit_of_length(batch):
    chance = random.Random(batch)
    for store, settings in tiny_fixtures(range(batch * 15, (batch + 1) * 15)):
        factor = chance.choice([0.1, 0.07, 25.4, 304.8])
        other_store, other_settings = rescaled(store, settings, factor)
        for layout in walk(chance, store, Constraints(store, settings)):
            plan = plan_of(store, layout)
            one, other = (
                evaluate(store, plan, settings),
                evaluate(other_store, rescaled_plan(plan, factor), other_settings),
            )
            assert [v.constraint for v in other.violations] == [v.constraint for v in one.violations], store.name
            assert other.objective == pytest.approx(one.objective, rel=1e-7), store.name
