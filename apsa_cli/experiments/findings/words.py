"""What the study says of its methods. No verdict is written here; each comes from the runs."""

from apsa_cli.experiments.findings import claims
from apsa_cli.experiments.statistics import CONFIDENCE

METHOD = (
    "Every claim compares runs on the same store, and a store with several seeds counts once. Section is where the "
    "thesis makes the claim, and ours marks a question that it does not ask. Pass counts the stores that pass the test "
    "alone. A claim about each store holds only if all of them do. For the others, Low and High are Student's "
    f"{CONFIDENCE:.0%} interval of the mean over stores, which is geometric for time ratios. Such a claim holds if its "
    "whole interval passes the test, doesn't hold if none of it does, and is unclear otherwise. The intervals are not "
    "widened for the number of claims."
)
FAST_MOVERS = (
    "The thesis saw these in its heuristic's plans and states them of the model, so each is tested on the annealer's "
    "near-optimal plans too. A point is 1% of a store's shelves. The quiet and the busy shelves are the fifths with "
    "the least and the most traffic, and the most prominent are the busiest two fifths."
)
TIMES = (
    "These verdicts are for the {heuristic}, and say nothing of another form or of CPLEX. Much longer means over "
    f"{claims.MUCH_TIME:g} times as long. A run that ends on patience counts with the time it took. On τ and accuracy "
    "the thesis says both things."
)
FORMS = (
    "The thesis solves the printed subproblem, which open solvers manage only on small stores. So here both forms run "
    "on the same stores, with the same solver, and the claim about τ is tested on each. A run that meets its time "
    "limit counts with that time."
)
RULES = (
    "Time is that of the {heuristic}, and profit that of the annealer's plans, both against the same store without "
    f"rules. Little means under {claims.LITTLE_TIME - 1:.0%} more time, or under {claims.LITTLE_PROFIT:g}% of the "
    "profit. The largest stores have 60 shelves or more, and each is measured by the set that costs it least. Times "
    "are noisy, which a claim about each store does not allow for."
)
READINGS = (
    "The thesis gives intervals for the lengths l and u, and does not say whether they are whole feet. This section "
    "has the stores that were drawn both ways from the same random numbers, and the other sections take those in whole "
    "feet. Nor does the thesis say whether its 10 times in a row without gain are subproblems or passes over all "
    "shelves. The cases are the two settings at which the heuristic can stall: δ = 3 with ε = 5%, and ε = 2% with "
    "δ = 1."
)
DRAWS = (
    "Algorithm 2 ranks the shelves by what they earn, cuts them into τ strata and draws one from each. So shelves of "
    "like worth seldom meet, and no subproblem can trade products between them. That matters most where a few shelves "
    "earn nearly everything. The text allows three readings. The draw strata, which is called the thesis's here, ranks "
    "the shelves that are left in the pass, with the bonus. The draw printed ranks all shelves, and cuts strata of "
    "Ω = round(m / τ). The draw unboosted is as strata, but ranks by what a shelf would earn without the bonus. The "
    "draw uniform is not in the thesis: it takes any τ of the shelves that are left in the pass."
)
GAPS = (
    "The heuristic reports its distance to the sorting bound, which stands in for the LP bound. The part that the "
    "annealer's plan closes is the heuristic's, and the part that its bound closes is the bound's. The rest is "
    "unresolved: it is shown as the model's, being the most that the model's own hardness can account for. A verdict "
    "here must stand whoever that rest belongs to."
)
WRONG_MODEL = (
    "The thesis leaves this open. The annealer's plan for one model is scored under the other, against the annealer's "
    f"plan for that other one. Much means over {claims.LITTLE_PROFIT:g}% of the profit."
)
