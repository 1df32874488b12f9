"""Standard shapes, with exact fillets. Widths lie along y and heights along z.

Unless a shape says otherwise, the origin is at the middle of its width and its height.
"""

from geometry.shapes.folded import hat, lipped_c, lipped_z
from geometry.shapes.hollow import (
    box_girder,
    hollow_circle,
    hollow_ellipse,
    hollow_rectangle,
    hollow_regular_polygon,
    hollow_semicircle,
    hollow_triangle,
)
from geometry.shapes.rolled import angle, channel, cruciform, i_section, tee
from geometry.shapes.solid import (
    circle,
    crane_rail,
    ellipse,
    rectangle,
    regular_polygon,
    semicircle,
    triangle,
)

__all__ = [
    "angle",
    "box_girder",
    "channel",
    "circle",
    "crane_rail",
    "cruciform",
    "ellipse",
    "hat",
    "hollow_circle",
    "hollow_ellipse",
    "hollow_rectangle",
    "hollow_regular_polygon",
    "hollow_semicircle",
    "hollow_triangle",
    "i_section",
    "lipped_c",
    "lipped_z",
    "rectangle",
    "regular_polygon",
    "semicircle",
    "tee",
    "triangle",
]
