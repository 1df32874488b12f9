"""Thin-walled theory on the median lines. docs/cross-checks.md explains the method."""

from weakforms.crosscheck.thinwall.analyse import thinwall
from weakforms.crosscheck.thinwall.result import ThinWalled

__all__ = ["ThinWalled", "thinwall"]
