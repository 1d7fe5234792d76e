"""Demand that allows for noise, and the interval of the gain."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats

from apsa_cli import Article, InputError, Plan, Segment, Settings, Shelf, Store, evaluate, solve
from apsa_cli.domain.sales.estimation.estimate import as_estimated, posterior_of
from apsa_cli.domain.sales.estimation.rates import RatePosteriors
from apsa_cli.domain.sales.gain import gain_of
from apsa_cli.domain.sales.places import side_by_side
from benchmarks.estimates import trial
from benchmarks.grocers import grocer, todays_layout, with_stock
from benchmarks.noisy_sales import at_rate, guessing_grocer, recorded

SALES = Settings(model="sales", effort=0.02)
SHELF = Shelf("s", (Segment(1000, 1),))


def estimated(*articles, today=None):
    store = as_estimated(Store("shop", shelves=[SHELF], articles=articles, today=today), SALES)
    return {article.name: article.demand for article in store.articles}


def counted(name, units, weeks=4, **cells):
    return Article(str(name), units / weeks if weeks else 0, 1, 10, weeks=weeks, **cells)


def demands(store):
    return np.array([article.demand for article in store.articles])


@pytest.mark.parametrize(
    ("count", "weeks", "mean", "variance"), [(0, 4, 0, 1), (3, 4, 0, 0.3), (40, 2, 0, 0.1), (0, 0, 1, 2)]
)
def test_the_quadrature_matches_a_direct_integral(count, weeks, mean, variance):
    def moment(power):
        def density(x):
            prior = 0.98 * stats.norm.pdf(x, mean, variance**0.5) + 0.02 * stats.norm.pdf(
                x, mean - 0.5, (variance + 1) ** 0.5
            )
            return math.exp(power * x) * prior * stats.poisson.pmf(count, weeks * math.exp(x))

        return integrate.quad(density, -15, 15, points=[mean, 3], epsabs=0)[0]

    def at(shift):
        return RatePosteriors(*(np.array([own], float) for own in (count, weeks, mean + shift, variance)))

    low, rates, high = at(-0.01), at(0), at(0.01)
    assert rates.mean_rates[0] == pytest.approx(moment(1) / moment(0), rel=2e-3)
    assert rates.score[0] == pytest.approx((high.log_likelihood - low.log_likelihood) / 0.02, abs=2e-3)
    assert rates.information[0] == pytest.approx((low.score - high.score)[0] / 0.02, abs=5e-3)
    assert np.exp(rates.draw_log_rates(40_000, np.random.default_rng(1))).mean() == pytest.approx(
        rates.mean_rates[0], rel=0.06
    )


def test_thin_counts_move_toward_their_own_group():
    slow = [counted(f"s{at}", units, group="slow") for at, units in enumerate([0, 1, 2, 1, 3, 2, 1, 0, 2, 6])]
    fast = [counted(f"f{at}", units, group="fast") for at, units in enumerate([14, 18, 11, 16, 20, 13, 17, 15, 6])]
    found = estimated(*slow, *fast)
    assert 0.2 < found["s0"] < found["s1"] < found["s9"] < 1 < 2.5 < found["f8"]  # The last two both sold 6.
    assert sum(found.values()) == pytest.approx(sum(own.demand for own in slow + fast), rel=0.03)


def test_more_weeks_count_for_more_and_dispersion_for_less():
    others = [counted(at, units) for at, units in enumerate([2, 5, 3, 8, 4, 1, 6, 4, 3, 9] * 2)]
    found = estimated(*others, counted("short", 4, 1), counted("long", 80, 20), counted("lumpy", 80, 20, dispersion=20))
    assert found["short"] == pytest.approx(found["lumpy"], rel=1e-4)
    assert found["short"] < 2.5 < 3.6 < found["long"] < 4


def test_a_demand_without_weeks_stays_and_one_with_no_weeks_comes_from_the_others():
    found = estimated(*(counted(at, 40 + at) for at in range(10)), Article("guess", 0.3, 1, 10), counted("new", 0, 0))
    assert found["guess"] == 0.3
    assert found["new"] == pytest.approx(11, rel=0.15)


def test_nothing_is_estimated_from_no_sales_at_all():
    assert estimated(counted("a", 0), counted("b", 0), Article("c", 2, 1, 10)) == {"a": 0, "b": 0, "c": 2}


def test_todays_facings_count_where_they_go_with_the_sales():
    facings = [1, 4] * 12
    articles = [counted(at, 1 + at % 3 if n == 1 else 10 + at % 5) for at, n in enumerate(facings)]
    articles += [counted("narrow", 5), counted("wide", 5)]
    row = [(own.name, 10 * n, n) for own, n in zip(articles, [*facings, 1, 4], strict=True)]
    found = estimated(*articles, today=Plan(side_by_side(SHELF, row)))
    assert found["wide"] > 3 * found["narrow"]


def in_a_chain(share, weeks=4):
    """This branch sells this share of what its size leads one to expect."""
    generator = np.random.default_rng(5)
    rates = generator.lognormal(0, 1, 60)
    units = generator.poisson(share * rates * weeks)
    return [counted(at, units[at], weeks, chain_demand=rates[at], chain_weeks=100) for at in range(60)], rates


def test_a_branch_borrows_from_its_chain_but_keeps_a_local_favourite():
    articles, rates = in_a_chain(0.5)
    elsewhere = {"chain_demand": 3, "chain_weeks": 100}
    found = estimated(*articles, counted("never", 0, 0, **elsewhere), counted("favourite", 100, **elsewhere))
    assert found["never"] == pytest.approx(1.5, rel=0.25)
    assert found["favourite"] == pytest.approx(25, rel=0.1)
    errors = [np.abs(own - 0.5 * rates).sum() for own in (list(found.values())[:60], [a.demand for a in articles])]
    assert errors[0] < 0.5 * errors[1]


def test_a_new_branch_sells_what_the_chain_does():
    articles, rates = in_a_chain(1, weeks=0)
    assert list(estimated(*articles).values()) == pytest.approx(rates, rel=0.1, abs=0.03)


def test_plenty_of_sales_change_next_to_nothing():
    store = recorded(at_rate(guessing_grocer(1), 200), 1, weeks=13)
    assert demands(as_estimated(store, SALES)) == pytest.approx(demands(store), rel=0.03)
    plan = solve(store, SALES).plan
    gain, raw = (gain_of(store, plan, replace(SALES, raw_demand=is_raw)) for is_raw in (False, True))
    assert gain.low < raw.total < gain.high < 1.1 * gain.low
    assert gain.total == pytest.approx(raw.total, rel=0.01)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_extreme_figures_give_finite_estimates_and_leave_large_counts_alone(seed):
    generator = np.random.default_rng(seed)

    def figure(*choices):
        return choices[generator.integers(len(choices))]

    articles = [
        Article(
            f"p{at}",
            *(figure(0, 1e-9, 0.25, 3, 1e6, 1e15), figure(-1, 0, 1e-6, 2, 1e9), figure(1e-3, 10)),
            group=figure("", "a", "b"),
            brand=figure("", "x"),
            weeks=figure(None, 0, 1e-9, 4, 4, 1e15),
            dispersion=figure(None, None, 1e-3, 50),
            chain_demand=figure(None, 0, 2, 1e12),
            chain_weeks=figure(None, 0, 8, 1e9),
        )
        for at in range(figure(1, 2, 5, 30))
    ]
    found = estimated(*articles)
    assert all(0 <= demand <= 1e15 for demand in found.values())
    for article in articles:
        if article.demand * (article.weeks or 0) / (article.dispersion or 1) > 1e5:
            assert found[article.name] == pytest.approx(article.demand, rel=0.01)


def test_raw_demand_gives_the_plan_of_a_store_without_weeks():
    store = recorded(at_rate(grocer(3, shelves=3, articles=25, groups=4), 1), 3)
    plain = replace(store, articles=[replace(own, weeks=None) for own in store.articles])
    raw, without, usual = solve(store, replace(SALES, raw_demand=True)), solve(plain, SALES), solve(store, SALES)
    assert (raw.plan, raw.objective, raw.gain) == (without.plan, without.objective, without.gain)
    assert raw.gain.low is raw.gain.high is None
    assert list(raw.demand.values()) == list(demands(store)) != list(usual.demand.values())
    assert evaluate(store, usual.plan, SALES).objective == usual.objective
    assert usual.gain.range[0] <= usual.gain.low < usual.gain.total < usual.gain.high <= usual.gain.range[1]
    with pytest.raises(InputError, match="raw_demand: 'no' is not allowed"):
        Settings(raw_demand="no")


@pytest.mark.parametrize("options", [{}, {"refill_days": 28, "transfer": 0.5}])
def test_the_interval_is_that_of_the_gains_that_evaluate_gives_for_drawn_demands(options):
    settings = replace(SALES, **options)
    store = recorded(at_rate(with_stock(grocer(4, shelves=2, articles=14, groups=3)), 6), 4, weeks=1)
    plan = todays_layout(replace(store, articles=[replace(own, demand=1 / (1 + own.demand)) for own in store.articles]))
    gains = []
    for draw in posterior_of(store, settings).draw(500, np.random.default_rng(9)):
        drawn = [replace(own, demand=demand, weeks=None) for own, demand in zip(store.articles, draw, strict=True)]
        gains.append(gain_of(replace(store, articles=drawn), plan, settings).total)
    gain = gain_of(store, plan, settings)
    assert (gain.low, gain.high) == pytest.approx(np.quantile(gains, [0.05, 0.95]), abs=0.3 * np.std(gains))


def test_todays_own_layout_gains_exactly_nothing():
    store = recorded(at_rate(grocer(3, shelves=3, articles=25, groups=4), 1), 3)
    assert gain_of(store, store.today, replace(SALES, transfer=0.3)).range == (0, 0)


@pytest.mark.parametrize("count", [5, pytest.param(100, marks=pytest.mark.long)])
def test_plans_from_thin_sales_keep_their_promise_and_earn_more(count):
    truths = {seed: at_rate(guessing_grocer(seed), 1) for seed in range(501, 501 + count)}
    trials = [trial(truth, recorded(truth, seed)) for seed, truth in truths.items()]
    promised, true, covered, promised_by_raw, true_of_raw = np.sum(trials, axis=0)
    assert promised == pytest.approx(true, rel=0.15)
    assert true > 1.1 * true_of_raw and promised_by_raw > 1.5 * true_of_raw
    assert covered >= 0.8 * count
