"""When a vehicle, trip or flow departs."""

from __future__ import annotations

import math
import re

from cav_core.demand.model import Flow
from cav_core.demand.routes.elements import Element

_DAY = 86_400.0  # SUMO's length of a flow that states no end
_RATES = ("vehsPerHour", "perHour", "period", "probability")
_TRIGGERS = ("triggered", "containerTriggered", "split")


def _departure(element: Element, name: str, default: float) -> float:
    return 0.0 if element.get(name) in ("begin", "now") else element.time(name, default)


def is_triggered(element: Element) -> bool:
    return element.get("depart") in _TRIGGERS or element.get("begin") in _TRIGGERS


def read_timing(element: Element, interval: Element | None) -> Flow:
    """A flow with no movements or classes yet; a single vehicle is a flow of one."""
    if element.tag != "flow":
        if math.isnan(depart := _departure(element, "depart", math.nan)):
            raise element.error("has no depart time")
        return Flow(depart, depart + 1, "even", 1.0, 1, (), ())
    begin = _departure(element, "begin", interval.time("begin", 0.0) if interval else 0.0)
    end = element.time("end", interval.time("end", math.inf) if interval else math.inf)
    number = element.number("number", math.inf)
    stated = [name for name in _RATES if name in element.attributes]
    if end < begin:
        raise element.error(f"ends at {end:g} s, before it begins at {begin:g} s")
    if len(stated) > 1 or not (stated or math.isfinite(number)):
        raise element.error(f"needs exactly one of {', '.join(_RATES)}, or else number")
    if math.isinf(end) and not (stated and math.isfinite(number)):
        end = begin + _DAY
    if not stated:
        end = max(end, begin + 1)
        return Flow(begin, end, "even", number / (end - begin), number, (), ())
    name = stated[0]
    if name == "probability":
        return Flow(begin, end, "each_second", element.number(name, most=1), number, (), ())
    if name != "period":
        return Flow(begin, end, "even", element.number(name) / 3600, number, (), ())
    if poisson := re.fullmatch(r"exp\((.*)\)", element.get(name)):
        return Flow(begin, end, "poisson", element.parse(name, poisson[1]), number, (), ())
    if element.time(name) < 1e-6:
        raise element.error(f"period is {element.get(name)}; accepted: seconds above 0, or exp(X)")
    return Flow(begin, end, "even", 1 / element.time(name), number, (), ())
