import pytest

from apsa_cli import InputError, Settings
from apsa_cli.domain.result import gap_pct


def test_all_faults_come_at_once_and_name_their_key():
    with pytest.raises(InputError) as error:
        Settings(tau=0, delta=-1, method="aneal", epsilon=float("nan"), rules="L,H4", seed=True)
    assert sorted(problem.split(":")[0] for problem in error.value.problems) == [
        *("delta", "epsilon", "method", "rules", "seed", "tau")
    ]
    assert 'did you mean "anneal"' in str(error.value)


@pytest.mark.parametrize(
    ("given", "settled"),
    [("h1, l", "L,H1"), (["same_shelf", "apart"], "L,H3"), ("L+H1+H2+H3", "all"), ("None", "none")],
)
def test_rule_sets_have_one_spelling(given, settled):
    assert Settings(rules=given).rules == settled


def test_epsilon_defaults_by_method():
    assert [Settings(method=method).target_gap for method in ("heuristic", "exact", "anneal")] == [5, 0, 0]


def test_ignored_options_do_not_make_a_new_run():
    assert Settings(model="apsa", delta=3, effort=2).essential() == Settings(model="apsa", epsilon=5).essential()
    assert Settings(delta=3).essential() != Settings().essential()


@pytest.mark.parametrize(("objective", "bound", "gap"), [(95, 100, 5), (0, 0, 0), (-10, -9, 10), (101, 100, 0)])
def test_gap(objective, bound, gap):
    assert gap_pct(objective, bound) == pytest.approx(gap)
