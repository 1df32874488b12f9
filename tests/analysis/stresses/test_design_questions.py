"""Beam theory, separate parts, principal axes, and what governs."""

import json
from dataclasses import fields

import numpy as np
import pytest
from helpers import SECTIONS

import weakforms as wf

STEEL = wf.Isotropic(name="steel", E=200e3, nu=0.3, yield_stress=500)
TIMBER = wf.Isotropic(name="timber", E=8e3, nu=0.35, yield_stress=20)
BEAM = wf.shapes.i_section(h=304, b=165, tw=6.1, tf=10.2, r=0).with_material(STEEL)
DECKED = BEAM | wf.shapes.rectangle(b=600, h=100).moved(0, 202).with_material(TIMBER)
OPENING = wf.shapes.i_section(h=500, b=200, tw=10.2, tf=16, r=21)
OPENING -= wf.shapes.rectangle(b=10.2, h=200).moved(0, -100)


@pytest.fixture(scope="module")
def decked():
    return wf.stress(DECKED, wf.Load(My=1e8), theory="beam")


def test_beam_theory_is_that_of_the_transformed_section(decked):
    steel, timber = (decked.by_material[name]["sigma"] for name in ("steel", "timber"))
    found = steel["min"].value, steel["max"].value, timber["max"].value
    assert found == pytest.approx((-141.77, 57.136, 4.9026), rel=1e-4)
    assert [own.utilisation for own in decked.governing] == pytest.approx(
        [141.77 / 500, 4.9026 / 20], rel=1e-4
    )
    assert not decked.warnings


def test_the_report_and_the_picture_take_beam_theory(cli, tmp_path, monkeypatch):
    wf.write(DECKED, path := tmp_path / "decked.toml")
    flags = (path, "--My", 1e8, "--theory", "beam", "--tol", 1e-2)
    assert cli("report", *flags, "-o", tmp_path / "page.html").status == 0
    page = (tmp_path / "page.html").read_text()
    assert "by beam theory" in page
    assert "141.7" in page or "141.8" in page

    drawn = []
    monkeypatch.setattr(wf, "plot", lambda subject, *_, **__: drawn.append(subject))
    assert cli("plot", *flags).status == 0
    assert drawn[0].extremes["sigma"]["min"].value == pytest.approx(-141.77, rel=1e-4)


def test_each_materials_moduli_give_the_same_stresses(decked):
    about = wf.properties(DECKED, torsion=False).about["y"]
    for name, own in about.by_material.items():
        sigma = decked.by_material[name]["sigma"]
        assert (1e8 / own.elastic_modulus_plus, 1e8 / own.elastic_modulus_minus) == pytest.approx(
            (sigma["max"].value, abs(sigma["min"].value))
        )
    assert about.yield_moment == pytest.approx(1e8 / decked.governing[0].utilisation)


def test_beam_theory_carries_the_shear_flow_of_the_hand_check():
    line = [(-300, 152), (300, 152)]
    flow = wf.stress(DECKED, wf.Load(Qz=1e3), theory="beam", line=[(-82.5, 152), (82.5, 152)]).line
    beyond = wf.properties(DECKED, torsion=False, line=line).first_moment
    steel = wf.analyse(BEAM)
    EA, EA_deck = 200e3 * steel.area, 8e3 * 60_000
    EI = 200e3 * steel.Iy + 8e3 * 5e7 + EA * EA_deck / (EA + EA_deck) * 202**2
    assert beyond.width == pytest.approx(165)
    assert flow.shear_flow == pytest.approx(1e3 * beyond.ESy / EI, rel=2e-3)


def test_beam_theory_gives_each_ply_its_own_modulus():
    ply = wf.Orthotropic(E1=100, E2=10, E3=10, G12=5, G13=5, G23=3, nu12=0.3, nu13=0.3, nu23=0.4)
    layer = wf.shapes.rectangle(b=2, h=1)
    section = layer.with_material(ply) | layer.moved(0, 1).with_material(ply, fibre_angle=90)
    result = wf.stress(section, wf.Load(N=220), theory="beam", at=[(0, 0), (0, 1)])
    assert [point.sigma for point in result.points] == pytest.approx([100, 10])
    assert [own.material for own in result.governing] == ["material"]


def test_the_table_fits_a_screen_and_the_rest_comes_on_request(decked):
    lines = repr(decked).splitlines()
    assert (len(lines) <= 20, max(map(len, lines)) <= 80) == (True, True)
    assert "governing stress" in lines[0]
    assert "28.4%" in lines[3]
    assert "τ" not in repr(decked)
    assert "τxz" in repr(decked.in_full())


def test_a_shear_that_is_zero_is_not_unbounded():
    slab = wf.shapes.rectangle(b=3, h=1).moved(0, 0.6).with_material(wf.Isotropic(E=33e3, nu=0.2))
    section = wf.shapes.rectangle(b=1, h=0.2).with_material(STEEL) | slab
    result = wf.stress(section, wf.Load(N=1), at=[(0.5, 0.1)], tol=1e-2)
    assert (result.extremes["tau"]["max"].value, result.points[0].tau) == (0, 0)
    assert result.extremes["von_mises"]["max"].value is None
    assert "--theory beam" in result.warnings[-1]
    assert "%*" in repr(result)


def test_separate_parts_bend_as_one():
    result = wf.stress(OPENING, wf.Load(N=1e3, My=1e6), at=[(0, -250)])
    sigma = result.extremes["sigma"]
    found = sigma["max"].value, sigma["min"].value, result.points[0].sigma
    assert found == pytest.approx((0.6126, -0.4975, -0.4975), rel=1e-3)
    assert result.to_dict()["shear_centre"] is None
    assert "taken to bend as one" in result.warnings[0]
    with pytest.raises(wf.InputError, match="under Qz depends on what connects them"):
        wf.stress(OPENING, wf.Load(Qz=1))


def test_separate_round_bars_of_two_materials():
    bar = wf.shapes.circle(d=2)
    bars = bar.with_material(STEEL) | bar.moved(3, 4).with_material(TIMBER)
    result, own = wf.stress(bars, wf.Load(Mv=1)), wf.properties(bars).about["v"].by_material
    for governing in result.governing:
        modulus = own[governing.material].elastic_modulus
        assert governing.von_mises.value == pytest.approx(1 / modulus, rel=1e-3)


def test_loads_about_the_principal_axes():
    rectangle, points = wf.shapes.rectangle(b=1, h=2), np.array([(0.5, 1), (0.2, -0.3)])
    cos, sin = np.cos(np.radians(30)), np.sin(np.radians(30))
    turn = np.array([[cos, sin], [-sin, cos]])
    upright = wf.stress(rectangle, wf.Load(Qy=1, Qz=2, My=3, Mz=4, through=(1, 0)), at=points)
    load = wf.Load(Qu=1, Qv=2, Mu=3, Mv=4, through=(cos, sin))
    turned = wf.stress(rectangle.rotated(30), load, at=points @ turn)
    assert turned.torque == pytest.approx(2, rel=1e-6)
    for one, other in zip(upright.points, turned.points, strict=True):
        assert (other.sigma, other.tau) == pytest.approx((one.sigma, one.tau), abs=0.01)


def test_the_governing_case_of_many():
    section = wf.read(SECTIONS / "steel-channel.toml")
    result = wf.stress(section, [wf.Load(My=1e5 * k, name=f"M{k}") for k in (*range(30), -40)])
    (own,) = result.governing
    assert own.von_mises.case == "M-40"
    assert own.utilisation == pytest.approx(4e6 / wf.properties(section).about["y"].yield_moment)
    assert ("M1 " in repr(result), "M1 " in repr(result.in_full())) == (False, True)


def test_every_key_is_an_attribute():
    result = wf.stress(wf.read(SECTIONS / "stepped.toml"), wf.Load(T=1))
    data = json.loads(json.dumps(result.to_dict()))
    assert all(hasattr(result, key) for key in data.keys() - {"format", "name"})
    assert {field.name for field in fields(result.load)} == data["load"].keys()
    assert [zone._asdict() for zone in result.unbounded_at] == data["unbounded_at"] != []
