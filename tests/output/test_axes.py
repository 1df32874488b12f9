"""Pictures in Matplotlib's axes, checked by the colours at points of the section."""

from xml.etree import ElementTree

import numpy as np
import pytest
from helpers import SECTIONS
from matplotlib import colormaps
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

import weakforms as wf
from weakforms.output.pictures import drawings

TUBE = wf.shapes.hollow_circle(d=2, t=0.7).moved(100, -50)


def drawn(subject, what=None, **keywords):
    """The axes, and a function for the colour at a point."""
    canvas = FigureCanvasAgg(Figure())
    axes = canvas.figure.add_subplot()
    wf.plot(subject, what, ax=axes, **keywords)
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())[::-1, :, :3] / 255

    def colour(y, z):
        right, up = axes.transData.transform((y, z)).astype(int)
        return pytest.approx(tuple(pixels[up, right]), abs=0.02)

    return axes, colour


def test_a_section_is_drawn_in_its_own_coordinates():
    axes, colour = drawn(TUBE)
    assert colour(100.5, -49.5) == to_rgb(drawings.FILLS[0])
    assert colour(100.15, -49.85) == (1, 1, 1) == colour(100.9, -49.1)
    assert colour(100, -50) == to_rgb(drawings.CENTROID)
    assert axes.get_aspect() == 1


def test_contours_have_the_colours_of_their_values():
    stresses = wf.stress(TUBE, wf.Load(T=1))
    axes, colour = drawn(stresses, "tau")
    for band in (10, 20):  # of 24; τ grows as the radius
        along = (band + 0.5) / 24 * 0.5**0.5
        assert colour(100 + along, -50 - along) == colormaps["viridis"](band / 23)[:3]
    bar = axes.figure.axes[1]
    assert bar.get_ylim() == pytest.approx((0, 2 / (np.pi * (1 - 0.3**4))), rel=2e-3)
    assert len(drawn(stresses, "flow")[0].collections) == len(axes.collections) + 2


def test_svg_and_pdf_hold_vectors(cli, tmp_path):
    for name in ("mesh.svg", "mesh.pdf"):
        assert cli("plot", "circle d=1", "--what", "mesh", "-o", tmp_path / name).status == 0
    svg = ElementTree.parse(tmp_path / "mesh.svg")
    assert len(svg.findall(".//{*}path")) > 10
    assert not svg.findall(".//{*}image")
    assert (tmp_path / "mesh.pdf").read_bytes().startswith(b"%PDF")


def test_what_axes_cannot_take_is_refused(tmp_path):
    both = Figure().subplots(1, 2)
    for keywords, words in (
        ({"ax": both}, "one Matplotlib Axes"),
        ({"ax": both[0], "output": tmp_path / "a.png"}, "not both"),
        ({"output": tmp_path / "a.svg", "surface": True}, "raised surface"),
    ):
        with pytest.raises(wf.InputError, match=words):
            wf.plot("circle d=1", **keywords)
    assert not list(tmp_path.iterdir())


def test_a_zoom_keeps_each_plys_own_stress_up_to_their_contact():
    twisted = wf.plies(SECTIONS / "layered-pipe.toml", wf.Load(T=1e3))
    _, colour = drawn(twisted, "ply-11", zoom=(1.455, 0, 0.5))
    # Just inside the contact in the bend, the inner ply is compressed and the outer one stretched.
    for angle in np.linspace(-0.35, 0.35, 60):
        red, _, blue = colour(1 + 0.395 * np.cos(angle), 0.395 * np.sin(angle)).expected
        assert blue > red + 0.3


def test_a_shear_flow_diagram_goes_into_axes_or_a_file_but_not_both(tmp_path):
    channel = {"walls": [{"points": [[47, 47], [0, 47], [0, -47], [47, -47]], "t": 6}]}
    result, axes = wf.thinwall(channel, Qz=1), Figure().add_subplot()
    result.plot(ax=axes)
    (mark,) = (line for line in axes.lines if line.get_label() == "shear centre")
    assert mark.get_xydata()[0] == pytest.approx((-3 * 47 / 8, 0))  # 3 b² / (6 b + h)
    with pytest.raises(wf.InputError, match="either a file or ax"):
        result.plot(tmp_path / "flow.png", ax=axes)
