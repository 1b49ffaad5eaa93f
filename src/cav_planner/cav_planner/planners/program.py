"""The trajectory QP under CasADi: built once for each horizon, after which only numbers change."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import casadi
import numpy as np
from scipy import sparse

from cav_core.arrays import Flags, Floats

# Solvers are cached by horizon, so horizons come in multiples of this.
HORIZON_UNIT = 50
_OPTIONS: dict[str, dict[str, Any]] = {
    "piqp": {"piqp": {"verbose": False, "eps_abs": 1e-5, "eps_rel": 1e-8, "max_iter": 60}},
    "nlpsol": {
        "nlpsol": "ipopt",
        "nlpsol_options": {
            "print_time": False,
            "ipopt": {"print_level": 0, "sb": "yes", "tol": 1e-6, "max_iter": 200},
        },
    },
}
# In the order in which they are tried. piqp is much the faster, but came with CasADi 3.8.
SOLVERS = tuple(name for name in _OPTIONS if casadi.has_conic(name))


@dataclass(frozen=True, eq=False)
class Program:
    """min sum(pace * (v - 1)^2 + effort * (dv)^2 - progress * s) over ticks 0..N.

    Speeds are in units of v_max and positions in v_max * step, which makes the problem the same
    for every vehicle and scale. Each array has N + 1 values; those of tick 0 fix the state.
    """

    pace: float
    effort: float
    progress: Floats
    s: tuple[Floats, Floats]  # lower and upper bounds
    v: tuple[Floats, Floats]
    dv: tuple[float, float]
    stopping: tuple[Floats, Floats] | None = None  # s + slope * v <= limit


def _matrix(matrix: sparse.spmatrix) -> casadi.DM:
    matrix = sparse.csc_matrix(matrix)
    matrix.sort_indices()
    rows, columns = matrix.shape
    pattern = casadi.Sparsity(rows, columns, matrix.indptr.tolist(), matrix.indices.tolist())
    return casadi.DM(pattern, matrix.data)


@lru_cache(maxsize=256)
def matrices(count: int, pace: float, effort: float, stopping: bool) -> tuple[casadi.DM, casadi.DM]:
    """Hessian and rows over (s, v): the dynamics, the changes of speed, and any stopping rows."""
    change = sparse.diags([-1.0, 1.0], [0, 1], shape=(count - 1, count))
    same = sparse.identity(count)
    on_speed = 2 * (pace * same + effort * change.T @ change)
    hessian = sparse.block_diag([sparse.csc_matrix((count, count)), on_speed])
    rows = [[change, -abs(change) / 2], [None, change]] + [[same, same]] * stopping
    return _matrix(hessian), _matrix(sparse.bmat(rows))


@lru_cache(maxsize=256)
def _solver(name: str, count: int, pace: float, effort: float, stopping: bool) -> casadi.Function:
    hessian, rows = matrices(count, pace, effort, stopping)
    shape = {"h": hessian.sparsity(), "a": rows.sparsity()}
    return casadi.conic("trajectory", name, shape, {"error_on_fail": False, **_OPTIONS[name]})


@lru_cache(maxsize=256)
def _slopes(count: int, pace: float, effort: float) -> tuple[Floats, Flags]:
    """The rows' values, and which of them are the stopping rows' slopes."""
    rows = matrices(count, pace, effort, True)[1]
    row, column = map(np.array, rows.sparsity().get_triplet())
    return np.array(rows.nonzeros()), (row >= 2 * (count - 1)) & (column >= count)


def arguments(program: Program) -> dict[str, Any]:
    """The program as the inputs of a CasADi conic solver."""
    count, stopping = len(program.progress), program.stopping
    hessian, rows = matrices(count, program.pace, program.effort, stopping is not None)
    lower, upper = (np.repeat([0.0, dv], count - 1) for dv in program.dv)
    if stopping is not None:
        values, slopes = _slopes(count, program.pace, program.effort)
        values = values.copy()
        values[slopes] = stopping[0]
        rows = casadi.DM(rows.sparsity(), values)
        lower, upper = np.r_[lower, np.full(count, -np.inf)], np.r_[upper, stopping[1]]
    return {
        "h": hessian,
        "g": np.concatenate([-program.progress, np.full(count, -2 * program.pace)]),
        "a": rows,
        "lba": lower,
        "uba": upper,
        "lbx": np.concatenate([program.s[0], program.v[0]]),
        "ubx": np.concatenate([program.s[1], program.v[1]]),
    }


def solve(program: Program, solver: str) -> Floats:
    """The speeds that the solver ended with. Its status is not to be trusted: check them."""
    count = len(program.progress)
    function = _solver(solver, count, program.pace, program.effort, program.stopping is not None)
    return np.asarray(function(**arguments(program))["x"].full()).ravel()[count:]
