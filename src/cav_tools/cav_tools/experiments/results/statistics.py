"""Means with confidence intervals."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from statistics import fmean, stdev

from scipy.special import stdtrit

_CONFIDENCE = 0.95


@dataclass(frozen=True)
class Estimate:
    count: int
    mean: float
    margin: float | None  # half of Student's 95% interval; None for a single value

    @property
    def interval(self) -> tuple[float, float] | None:
        return None if self.margin is None else (self.mean - self.margin, self.mean + self.margin)


def estimate(values: Iterable[float]) -> Estimate | None:
    values = list(values)
    if len(values) < 2:
        return Estimate(1, values[0], None) if values else None
    quantile = float(stdtrit(len(values) - 1, (1 + _CONFIDENCE) / 2))
    return Estimate(len(values), fmean(values), quantile * stdev(values) / math.sqrt(len(values)))


def paired(values: Mapping[int, float], baseline: Mapping[int, float]) -> Estimate | None:
    """The difference from the baseline, seed by seed, over the seeds that both have."""
    return estimate(values[seed] - baseline[seed] for seed in values if seed in baseline)
