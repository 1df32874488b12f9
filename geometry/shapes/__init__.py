"""Standard shapes. Widths lie along y and heights along z."""

from geometry.shapes.solid import ellipse, rectangle

__all__ = ["ellipse", "rectangle"]
