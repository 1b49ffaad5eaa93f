"""The scene's colours, as red, green, blue and alpha."""

from __future__ import annotations

Colour = tuple[float, float, float, float]


def _colour(code: str, alpha: float = 1.0) -> Colour:
    red, green, blue = (part / 255 for part in bytes.fromhex(code))
    return red, green, blue, alpha


ASPHALT = _colour("3a414b")
KERB = _colour("8b949e")
PAINT = _colour("e8ebee")
TEXT = _colour("ffffff")
CAPTION = _colour("9aa5b1")
GLASS = _colour("1b2733")
YIELD = _colour("e58cff")

VEHICLE = {
    "cruising": _colour("3d9be9"),
    "accelerating": _colour("35d49a"),
    "braking": _colour("ffb02e"),
    "standing": _colour("d5dae0"),
    "stalled": _colour("ff3b3b"),
}
REGION = {
    "free": _colour("3fb950", 0.3),
    "reserved": _colour("ffd23f", 0.4),
    "occupied": _colour("ff4d4d", 0.65),
}
