"""An upper bound on the profit, by Lagrangian relaxation (Fisher, 1981) of the shelves' lengths.

Shelves that take the same products form a zone. In a small store each shelf is a zone, and in a very varied one unlike
shelves share a zone. A zone's length is divided into a few bands of traffic. Band k has the length L_k, and a dual
price λ_k ≥ 0 for each unit of it. Under a limit, the C changes that are not forced have the dual price κ ≥ 0.

With those constraints relaxed, each product j chooses alone a zone, its facings and its lengths x_k in the bands, or to
be left out. For any prices, no plan earns more than

    L(λ, κ) = Σ_k λ_k · L_k + κ · C + Σ_j max [profit_j − Σ_k λ_k · x_k − κ · (1 if the choice is a change)]

The term in brackets is the product's reduced profit. Groups and most rules are left out, which only loosens the bound.

A set of substitutes is replaced by a tangent, whose slope weights its products' profits, and whose intercept is added.

    data.py        the zones, bands and choices, as arrays
    subproblem.py  each product's best choice at given prices
    r_algorithm.py the subgradient method
    dual.py        the search for the prices that give the lowest bound
"""
