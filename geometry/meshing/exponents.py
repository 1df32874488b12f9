"""How singular the corners are in which unlike materials meet."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geometry.primitives.curves import Array

_LEAST, _SMOOTH = 1e-4, 2.0  # the range in which an exponent is sought
_TRIALS = 400, 21, 21, 21, 21  # in each search: many, lest a root be missed; then to 2e-7


@dataclass(frozen=True)
class Fan:
    """The wedges of material round a corner, in turn; from a free face, if it has one."""

    angles: tuple[float, ...]
    moduli: tuple[float, ...]
    is_free: bool


def least_exponents(fans: Sequence[Fan]) -> list[float]:
    """For each fan, the least λ for which r^λ g(θ) solves div(G grad w) = 0."""
    alike: dict[int, list[Fan]] = defaultdict(list)
    for fan in dict.fromkeys(fans):
        alike[len(fan.angles)].append(fan)
    found: dict[Fan, float] = {}
    for group in alike.values():
        found.update(zip(group, _search(group).tolist(), strict=True))
    return [found[fan] for fan in fans]


def _search(fans: list[Fan]) -> Array:
    """For fans with equally many wedges."""
    angles, moduli = np.array([(fan.angles, fan.moduli) for fan in fans]).transpose(1, 2, 0)
    is_free, rows = np.array([fan.is_free for fan in fans]), np.arange(len(fans))
    low, high = np.full(len(fans), _LEAST), np.full(len(fans), _SMOOTH)
    has_root = np.ones(len(fans), dtype=bool)
    for count in _TRIALS:
        trial = np.geomspace(low, high, count)
        # The matrix [[a, b], [c, d]] carries (g, G g' / λ) round the fan.
        a, b, c, d = np.eye(2).ravel()
        for angle, G in zip(angles, moduli, strict=True):
            cos, sin = np.cos(trial * angle), np.sin(trial * angle)
            a, c = cos * a + sin / G * c, cos * c - sin * G * a
            b, d = cos * b + sin / G * d, cos * d - sin * G * b
        is_past = np.where(is_free, c, a + d - 2)[1:] >= 0
        has_root &= is_past.any(axis=0)
        root = is_past.argmax(axis=0)
        low, high = trial[root, rows], trial[root + 1, rows]
    return np.where(has_root, high, np.where(is_free, _SMOOTH, 1.0))
