"""Design properties against sectionproperties, on ten shapes."""

import json

import numpy as np
from common import in_process

import weakforms as wf

SHAPES = {
    "rectangle": {"b": 60, "h": 100},
    "semicircle": {"d": 100},
    "triangle": {"b": 100, "h": 80, "apex": 20},
    "hollow_rectangle": {"b": 100, "h": 200, "t": 6, "r_outer": 15},
    "i_section": {"h": 300, "b": 150, "tw": 7, "tf": 11, "r": 15, "b_bottom": 220},
    "channel": {"h": 200, "b": 80, "tw": 6, "tf": 11, "r": 13},
    "tee": {"h": 120, "b": 100, "tw": 8, "tf": 12, "r": 10},
    "angle": {"h": 150, "b": 90, "t": 10, "r": 12},
    "lipped_z": {"h": 200, "b": 70, "lip": 20, "t": 3, "r_outer": 8},
    "crane_rail": {},
}


def ours(section):
    p = wf.properties(section)
    y, z, u, v = (p.about[axis] for axis in "yzuv")
    strong, weak = (u, v) if u.I > v.I else (v, u)
    return {
        "perimeter": [p.outer_perimeter],
        "radii": [b.radius_of_gyration for b in (y, z, strong, weak)],
        "elastic": [
            *(x for b in (y, z) for x in (b.elastic_modulus_plus, b.elastic_modulus_minus)),
            *(b.elastic_modulus for b in (strong, weak)),
        ],
        "plastic": [b.plastic_modulus for b in (y, z, strong, weak)],
        "shape_factors": [y.shape_factor, z.shape_factor],
        "neutral_axes": [z.plastic_neutral_axis, y.plastic_neutral_axis],
        "monosymmetry": [y.monosymmetry, z.monosymmetry],
        "torsional": [p.torsional_modulus or np.nan],
    }, p.polar_radius_of_gyration


def theirs(section, chords, cells):
    from peer import polygon, solved

    shape = polygon(section, chords)
    s = solved(shape, shape.area / cells)
    s.calculate_plastic_properties()
    principal, factors, beta = s.get_zp(), s.get_sf(), s.get_beta()
    twisted = s.calculate_stress(mzz=1).get_stress()[0]["sig_zxy"]
    return {
        "perimeter": [s.get_perimeter()],
        "radii": [*s.get_rc(), *s.get_rp()],
        "elastic": [*s.get_z(), min(principal[:2]), min(principal[2:])],
        "plastic": [*s.get_s(), *s.get_sp()],
        "shape_factors": [max(factors[:2]), max(factors[2:])],
        "neutral_axes": np.subtract(s.get_pc(), s.get_c()).tolist(),
        "monosymmetry": [beta[1], beta[3]],  # its "minus" constants have our sign
        "torsional": [1 / float(twisted.max())],
    }


def sections():
    return {name: wf.section({"shape": name, **sizes}) for name, sizes in SHAPES.items()}


def measure():
    """The peer's discretisation error is taken as the change from its coarse to its fine model."""
    peer, worst, misses = in_process(__file__), {}, []
    for name, section in sections().items():
        own, length = ours(section)
        for kind, values in own.items():
            coarse, fine = (np.array(model[kind]) for model in peer[name])
            scale = length if kind in ("neutral_axes", "monosymmetry") else np.abs(fine)
            difference, theirs_moved = (
                np.abs(x - fine) / scale for x in (np.array(values), coarse)
            )
            if not np.isnan(difference).any():  # sharp corners have no torsional modulus
                worst[kind] = max(worst.get(kind, 0), float(difference.max()))
                if difference.max() > theirs_moved.max() + 1e-5:
                    misses.append(
                        f"{name} {kind}: {difference.max():.1e}, against {theirs_moved.max():.1e}"
                    )
    return {"misses": len(misses), "which": misses, "largest_differences": worst}


if __name__ == "__main__":
    models = (12, 150), (48, 1200)
    print(json.dumps({n: [theirs(s, *m) for m in models] for n, s in sections().items()}))
