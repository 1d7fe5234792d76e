"""Shor's r-algorithm (Shor, 1985), which minimises a convex function that need not be smooth."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from apsa_cli.solvers.runtime.records import Array


@dataclass(frozen=True)
class StepParameters:
    dilation: float = 2.5  # Shor's α: the factor by which the space is stretched.
    first_step: float = 0.3
    step_growth: float = 1.15  # For each step of a line search after its first.
    step_decay: float = 0.92  # After a line search of one step.


def r_algorithm(
    function: Callable[[Array], tuple[float, Array]], point: Array, parameters: StepParameters
) -> Iterator[tuple[float, Array]]:
    """Yield the value and the point at each step of a subgradient method with space dilation.

    With the subgradient g and the matrix B, at first the identity, it steps along −B·Bᵀg / |Bᵀg| until the function
    rises. It then stretches the space along r = Bᵀ(g′ − g), normalised: B ← B + (1/α − 1) · B·r·rᵀ.

    Products of matrices are written out, since BLAS may round them differently with another number of threads.
    """
    value, subgradient = function(point)
    yield value, point
    basis, step = np.eye(len(point)), parameters.first_step
    while math.isfinite(value) and (unit := _normalised((basis * subgradient[:, None]).sum(axis=0))) is not None:
        direction, steps, new_subgradient = (basis * unit).sum(axis=1), 0, subgradient
        while not steps or (direction * new_subgradient).sum() > 0:
            point, steps = point - step * direction, steps + 1
            value, new_subgradient = function(point)
            yield value, point
            step *= parameters.step_growth if steps > 1 else 1.0
        step *= parameters.step_decay if steps == 1 else 1.0
        if (r := _normalised((basis * (new_subgradient - subgradient)[:, None]).sum(axis=0))) is not None:
            basis += (1 / parameters.dilation - 1) * np.outer((basis * r).sum(axis=1), r)
        subgradient = new_subgradient


def _normalised(vector: Array) -> Array | None:
    size = math.hypot(*vector)
    return vector / size if 0 < size < math.inf else None
