"""The trajectory QP under CasADi: built once for each horizon, after which only numbers change."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import casadi
import numpy as np
from scipy import sparse

from cav_core.arrays import Flags, Floats

# Solvers are cached by horizon, so horizons come in steps. Long ones are large, so they are few.
_HORIZON_UNIT, _LONG, _GROWTH = 20, 2000, 1.25
_OPTIONS: dict[str, dict[str, Any]] = {
    "piqp": {
        "piqp": {
            "verbose": False,
            "eps_abs": 1e-4,
            "eps_rel": 1e-8,
            "eps_duality_gap_abs": 1e-4,
            "max_iter": 60,
            "tau": 0.999,  # longer steps towards the bounds
            "kkt_solver": "sparse_ldlt_cond",  # with the rows eliminated, a narrow band is left
            "preconditioner_iter": 0,  # the units of Program scale it well enough
        }
    },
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
_INPUTS = {name: index for index, name in enumerate(casadi.conic_in())}
_SOLUTION = casadi.conic_out().index("x")


class Shape(NamedTuple):
    """All that a solver is built for."""

    ticks: int
    pace: float
    effort: float
    stopping: bool
    jerk: bool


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
    jerk: tuple[float, float] | None = None  # the last change of speed, and the most that it varies

    @property
    def shape(self) -> Shape:
        rows = self.stopping is not None, self.jerk is not None
        return Shape(len(self.progress), self.pace, self.effort, *rows)


def horizon(ticks: float) -> int:
    """The shortest that has so many ticks, among those that solvers are built for."""
    if ticks > _LONG:
        ticks = _LONG * _GROWTH ** math.ceil(math.log(ticks / _LONG, _GROWTH))
    return _HORIZON_UNIT * math.ceil(ticks / _HORIZON_UNIT)


def _matrix(matrix: sparse.spmatrix) -> casadi.DM:
    matrix = sparse.csc_matrix(matrix)
    matrix.sort_indices()
    rows, columns = matrix.shape
    pattern = casadi.Sparsity(rows, columns, matrix.indptr.tolist(), matrix.indices.tolist())
    return casadi.DM(pattern, matrix.data)


@lru_cache(maxsize=256)
def matrices(shape: Shape) -> tuple[casadi.DM, casadi.DM]:
    """Hessian and rows over (s, v): dynamics, changes of speed, then any for stopping and jerk."""
    count = shape.ticks
    change = sparse.diags([-1.0, 1.0], [0, 1], shape=(count - 1, count))
    jolt = sparse.diags([1.0, -2.0, 1.0], [0, 1, 2], shape=(count - 2, count))
    same = sparse.identity(count)
    on_speed = 2 * (shape.pace * same + shape.effort * change.T @ change)
    hessian = sparse.block_diag([sparse.csc_matrix((count, count)), on_speed])
    rows = [[change, -abs(change) / 2], [None, change]]
    rows += [[same, same]] * shape.stopping + [[None, jolt]] * shape.jerk
    return _matrix(hessian), _matrix(sparse.bmat(rows))


@lru_cache(maxsize=256)
def _solver(name: str, shape: Shape) -> casadi.Function:
    hessian, rows = matrices(shape)
    pattern = {"h": hessian.sparsity(), "a": rows.sparsity()}
    return casadi.conic("trajectory", name, pattern, {"error_on_fail": False, **_OPTIONS[name]})


@lru_cache(maxsize=256)
def _nonzeros(shape: Shape) -> tuple[Floats, Floats, Flags]:
    """The values of both matrices, and which of the rows' are the stopping rows' slopes."""
    (hessian, rows), count = matrices(shape), shape.ticks
    row, column = map(np.array, rows.sparsity().get_triplet())
    slopes = (row >= 2 * (count - 1)) & (row < 3 * count - 2) & (column >= count)
    return np.array(hessian.nonzeros()), np.array(rows.nonzeros()), slopes


def _binding(program: Program) -> tuple[Floats, Floats]:
    """The bounds on position, less those that others imply: each costs time in every iteration."""
    lower, upper = (each.copy() for each in program.s)
    lower[1:][lower[1:] <= lower[:-1]] = -np.inf  # nobody drives backwards
    upper[1:-1][upper[1:-1] >= upper[2:]] = np.inf
    upper[1:][upper[1:] >= np.arange(1, len(upper))] = np.inf  # nor faster than v_max
    return lower, upper


def arguments(program: Program) -> dict[str, Floats]:
    """The program as the inputs of a CasADi conic solver; of a matrix, its nonzeros."""
    count, stopping = len(program.progress), program.stopping
    hessian, rows, slopes = _nonzeros(program.shape)
    lower, upper = ([np.zeros(count - 1), np.full(count - 1, dv)] for dv in program.dv)
    if stopping is not None:
        rows = rows.copy()
        rows[slopes] = stopping[0]
        lower.append(np.full(count, -np.inf))
        upper.append(stopping[1])
    if program.jerk is not None:
        last, most = program.jerk
        lower[1][0], upper[1][0] = max(lower[1][0], last - most), min(upper[1][0], last + most)
        lower.append(np.full(count - 2, -most))
        upper.append(np.full(count - 2, most))
    least, greatest = _binding(program)
    return {
        "h": hessian,
        "g": np.concatenate([-program.progress, np.full(count, -2 * program.pace)]),
        "a": rows,
        "lba": np.concatenate(lower),
        "uba": np.concatenate(upper),
        "lbx": np.concatenate([least, program.v[0]]),
        "ubx": np.concatenate([greatest, program.v[1]]),
    }


def solve(program: Program, solver: str) -> Floats:
    """The speeds that the solver ended with. Its status is not to be trusted: check them."""
    function, count = _solver(solver, program.shape), len(program.progress)
    # Through buffers: converting the arrays to CasADi's own took a fifth of the time.
    buffers: Any  # CasADi's stubs give its methods the arguments that they have in C++
    buffers, call = function.buffer()
    given, x = arguments(program), np.full(2 * count, np.nan)
    for name, values in given.items():
        buffers.set_arg(_INPUTS[name], values.data)
    buffers.set_res(_SOLUTION, x.data)
    call()
    return x[count:]
