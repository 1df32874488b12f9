"""A compiled form is found again exactly when its recipe would write the same UFL."""

import importlib
import inspect
import pkgutil

import pytest
import ufl

from weakforms import forms
from weakforms.fem.fingerprints import fingerprint
from weakforms.forms import equilibrium, flexure, torsion


def test_every_recipe_has_its_own_and_none_holds_an_address():
    names = (f"{forms.__name__}.{own.name}" for own in pkgutil.iter_modules(forms.__path__))
    functions = {
        function
        for name in names
        for function in vars(importlib.import_module(name)).values()
        if inspect.isfunction(function) and function.__module__ == name
    }
    prints = {fingerprint(function) for function in functions}
    assert len(prints) == len(functions) > 30
    assert not [own for own in prints if " at 0x" in own]


@pytest.mark.parametrize(
    ("module", "name", "other"),
    [
        (flexure, "f", lambda r, r0, a, c: c * r),  # two modules away
        (equilibrium, "curl", ufl.grad),
        (torsion, "grad", ufl.nabla_grad),
    ],
)
def test_a_patched_helper_changes_it(module, name, other, monkeypatch):
    before = fingerprint(equilibrium.gaps)
    monkeypatch.setattr(module, name, other)
    assert fingerprint(equilibrium.gaps) != before
    monkeypatch.undo()
    assert fingerprint(equilibrium.gaps) == before


def test_a_number_counts_wherever_it_stands():
    def scaled(factor):
        return lambda x: factor * x

    alike = [
        *(scaled(2), scaled(3)),
        *(lambda x: 2 * x, lambda x: 3 * x),
        *(lambda x, by=2: by * x, lambda x, by=3: by * x),
        *(lambda x: sum(2 * y for y in x), lambda x: sum(3 * y for y in x)),
    ]
    assert len({fingerprint(function) for function in alike}) == len(alike)
