"""What the command draws, and the figures that go with it."""

import re
import xml.etree.ElementTree as tree
from pathlib import Path

import numpy as np
import pytest
import scipy.signal
from support import answer, assert_close, chain, column, command, refusal

SVG = "{http://www.w3.org/2000/svg}"
BRANCH = "#2a9d6f"


def system(numerator, denominator, basis=None, **more):
    a, b, c, d = scipy.signal.tf2ss(numerator, denominator)
    q = np.eye(len(a)) if basis is None else basis
    np.savez("g.npz", A=q @ a @ q.T, B=q @ b, C=c @ q.T, D=d, **more)
    return "g.npz"


def words_in(picture):
    return " ".join(tree.parse(picture).getroot().itertext())


def locus(*arguments, box):
    """The drawn branches, as points of the plane."""
    answer("sweep", *arguments, "--box", *box, "--plot", "g.svg")
    paths = [path.get("d") for path in tree.parse("g.svg").iter(SVG + "path") if path.get("stroke") == BRANCH]
    pixels = [np.array(re.findall(r"([\d.]+) ([\d.]+)", path), float) for path in paths]
    return [np.interp(p[:, 0], (80, 560), box[:2]) + 1j * np.interp(p[:, 1], (64, 544), box[:1:-1]) for p in pixels]


def test_branches_meet_where_they_should():
    points = np.concatenate(locus(system([1], [1, 3, 2, 0]), "--to", 20, box=(-4, 1, -2.5, 2.5)))
    leaving = points[(abs(points.imag) > 0) & (abs(points.imag) < 0.03)]
    assert len(leaving) > 0 and abs(leaving.real - (3**-0.5 - 1)).max() < 0.01


def test_a_circle_between_two_gains_is_round():
    lines = locus(system([1, 3], [1, 3, 2]), "--to", 20, "--points", 2, box=(-5, 0, -2.5, 2.5))
    middles = np.concatenate([(line[1:] + line[:-1]) / 2 for line in lines])
    on_circle = middles[abs(middles.imag) > 0.01]
    assert len(on_circle) > 20 and abs(abs(on_circle + 3) - 2**0.5).max() < 0.015


@pytest.mark.parametrize(
    ("numerator", "denominator", "more", "changes"),
    [
        ([1], [1, 3, 2, 0], {}, [6]),
        ([1], [1, -2], {}, [2]),
        ([1], [1, 1, 0, 0], {}, []),
        ([1], [1, 0, 1], {}, []),
        ([1], [1, -0.5], {"Ts": 0.1}, [1.5]),
        # s^3 + (1 + g) s^2 + (1 + g) s + 9 g - 11.2475 is unstable only in a gap between two of the gains.
        ([1, 1, 9], [1, 1, 1, -11.2475], {}, [11.2475 / 9, 3.45, 3.55]),
    ],
)
def test_the_gains_at_which_stability_changes(numerator, denominator, more, changes):
    found = answer("sweep", system(numerator, denominator, **more), "--to", 20)
    assert found["stability_changes"] == pytest.approx(changes, rel=1e-7)
    assert any("unstable" in note for note in found["notes"]) == (denominator != [1, 0, 1])


def test_a_structures_locus_shows_its_lowest_modes():
    command("gallery", "beam", 60, "-o", "beam.npz")
    assert answer("sweep", "beam.npz", "--damper", 11, "--to", 1000, "--plot", "g.svg")["stability_changes"] == []
    ticks = [float(text.text) for text in tree.parse("g.svg").iter(SVG + "text") if text.get("text-anchor") == "end"]
    assert 1500 <= max(ticks) <= 2500 and "the lowest 6 modes" in words_in("g.svg")


@pytest.mark.parametrize("rotated", [False, True])
@pytest.mark.parametrize(
    ("numerator", "denominator", "features", "start"),
    [
        ([1, 1], [1, 10, 0, 0], (0.32, 10), -180),
        ([1, 1e-3], [1, 11, 10], (1e-3, 10), 0),
        ([1e4], [1, 1], (1, 1e4), 0),
        ([1], np.poly([-1] * 6), (1, 1), 0),
        ([1], [1, 5, 0, 0, 0], (0.58, 5), -270),
        ([1, 0, 0], [1, 6, 11, 6], (1, 3), 180),
        ([-1], [1, 2, 0], (0.49, 2), -270),
    ],
)
def test_a_bode_plot_has_its_zeros_its_crossover_and_its_integrators(
    rng, rotated, numerator, denominator, features, start
):
    basis = np.linalg.qr(rng.standard_normal((len(denominator) - 1,) * 2))[0] if rotated else None
    table = answer("response", system(numerator, denominator, basis))["response"]
    w, phase = column(table, "frequency"), column(table, "phase_degrees")
    assert features[0] / 50 < w[0] < features[0] / 1.9 and 1.9 * features[1] < w[-1] < 50 * features[1]
    s = 1j * w[0]
    turned = sum(
        sign * np.angle(1 - s / r) for sign, p in ((1, numerator), (-1, denominator)) for r in np.roots(p) if r
    )
    assert phase[0] == pytest.approx(start + np.degrees(turned), abs=0.1)


def test_a_sample_time_is_used():
    given = system([1], [1, -0.5], Ts=0.2)
    table = answer("response", given)["response"]
    w = column(table, "frequency")
    assert w[-1] == pytest.approx(np.pi / 0.2)
    assert_close(column(table), 1 / (np.exp(0.2j * w) - 0.5))
    table = answer("response", given, "--sample-time", 0)["response"]
    assert_close(column(table), 1 / (1j * column(table, "frequency") - 0.5))
    assert "dt (1 by 1; --sample-time" in answer("response", system([1], [1, -0.5], dt=0.2))["notes"][0]


def colours(picture):
    """For each dot of the first panel, its place in pixels, and its red less its blue."""
    groups = [(group, group.get("fill")) for group in tree.parse(picture).iter(SVG + "g")]
    dots = [(float(c.get("cx")), float(c.get("cy")), int(f[1:3], 16) - int(f[5:], 16)) for g, f in groups for c in g]
    return np.array([dot for dot in dots if dot[0] < 460])


def test_a_plate_is_drawn_over_its_coordinates_or_not_at_all():
    k = np.kron(chain(8)[1], np.eye(11)) + np.kron(np.eye(8), chain(11)[1])
    np.savez("plate.npz", M=np.eye(88), K=k)
    assert "--coordinates" in answer("modes", "plate.npz", "--plot", "g.svg")["notes"][-1]
    assert "no shape is drawn" in words_in("g.svg")
    np.savetxt("xy.txt", [(i % 11 / 10, i // 11 / 10) for i in range(88)])
    answer("modes", "plate.npz", "--count", 1, "--coordinates", "xy.txt", "--plot", "g.svg")
    x, y, red = colours("g.svg").T
    assert len(red) == 88 and red.min() > 0
    assert_close(
        np.array([np.average(x, weights=red), np.average(y, weights=red)]), np.array([x.mean(), y.mean()]), 1e-3
    )
    np.savetxt("xy.txt", np.ones((87, 2)))
    assert "88 unknowns" in refusal("modes", "plate.npz", "--coordinates", "xy.txt")


@pytest.mark.parametrize(
    "nodes",
    [
        "7 0.0 2.0\n3 0.0 0.0\n5 0.0 4.0\n",
        "*Node\n7, 0, 2\n3, 0, 0\n5, 0, 4\n",
        "BEGIN BULK\nGRID,7,,0.,2.\nGRID,3\nGRID,5,,,4.\n",
    ],
    ids=["table", "inp", "grid"],
)
def test_a_shape_follows_the_places_of_its_nodes(nodes):
    Path("nodes").write_text(nodes)
    Path("m.mtx").write_text("3,2, 3,2, 1.0e0\n5,2, 5,2, 1.0e0\n7,2, 7,2, 1.0e0\n")
    Path("k.mtx").write_text("3,2, 3,2, 2.0e0\n7,2, 3,2, -1.0e0\n5,2, 5,2, 2.0e0\n7,2, 5,2, -1.0e0\n7,2, 7,2, 2.0e0\n")
    answer(
        "modes", "--mass", "m.mtx", "--stiffness", "k.mtx", "--count", 1, "--coordinates", "nodes", "--plot", "g.svg"
    )
    curve = next(path for path in tree.parse("g.svg").iter(SVG + "path") if path.get("stroke-width") == "2")
    depths = [float(y) for y in re.findall(r" ([\d.]+)", curve.get("d"))]
    assert depths[0] == depths[2] > depths[1] and "direction 2" in words_in("g.svg")


def test_a_lag_shows_both_its_asymptotes():
    phase = column(answer("response", system([1], [1, 1]))["response"], "phase_degrees")
    assert phase[0] > -10 and phase[-1] < -80


def test_a_branch_through_infinity_leaves_the_picture_and_its_gap():
    given = system([-1, 2], [1, 1])
    points = np.concatenate(locus(given, "--to", 3, box=(-10, 10, -1, 1)))
    assert points.real.min() < -9 and points.real.max() > 9 and not (abs(points - 1) < 1.9).any()
    answer("sweep", given, "--to", 3, "--plot", "g.svg")
    assert max(abs(float(x)) for x in re.findall(r"\d[\d.e+]*", words_in("g.svg"))) < 100
