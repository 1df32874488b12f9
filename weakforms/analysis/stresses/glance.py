"""The first look at every cell in every load case: its stresses on the coarsest lattice."""

from collections.abc import Iterable

import numpy as np

from geometry.meshing.graph import Index
from geometry.primitives.curves import Array
from weakforms.analysis.stresses.corners import Mask
from weakforms.analysis.stresses.measures import Measures
from weakforms.analysis.stresses.survey import Survey

_VALUES_AT_ONCE = 50_000  # load cases times points, so that they stay in the cache; timed


class Glance:
    """`is_excluded` [case, pair of cell and zone] tells which zones are left out."""

    def __init__(
        self, survey: Survey, factors: Array, is_excluded: Mask, wanted: Iterable[tuple[str, int]]
    ) -> None:
        self._survey, self._factors, self._is_excluded = survey, factors, is_excluded
        # [case, cell], by quantity and sign: the largest of their product.
        self.largest = {key: np.empty((len(factors), len(survey.places))) for key in wanted}

        pair, point = np.nonzero(survey.is_in_zone)
        cell, step = survey.zone_cell[pair], max(1, _VALUES_AT_ONCE // survey.places[..., 0].size)
        for start in range(0, len(factors), step):
            some = slice(start, start + step)
            stress = factors[some] @ survey.values  # [component, point, case, cell]
            case, inside = np.nonzero(is_excluded[some, pair])
            stress[survey.singular, point[inside], case, cell[inside]] = np.nan
            measures = Measures(stress)
            for (name, sign), largest in self.largest.items():
                largest[some] = measures.largest(name, sign)

    def in_cells(self, cell: Index, name: str) -> Array:
        """[point, case]: a quantity in one cell for each case; NaN in a zone that is left out."""
        survey = self._survey
        stress = np.einsum("cplr,rl->cpr", survey.values[..., cell], self._factors)
        for case, pair in survey.zones_of(cell):
            is_hidden = survey.is_in_zone[pair].T & self._is_excluded[case, pair]
            point, row = np.nonzero(is_hidden)
            stress[survey.singular, point, case[row]] = np.nan
        return Measures(stress)[name]
