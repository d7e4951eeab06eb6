from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure

import lfscan
from lfengine.contour.cuts import geometry
from lfengine.interaction.point import Point
from lfengine.scalar.observables import OBSERVABLES
from lfresults import plots
from lfresults.selection import BadSelection
from lfresults.status import Status
from tests.presentation.datasets import made_up, spoil

GRID = {"alpha": [-0.5, 0, 0.5], "x": [0, 1.0], "omega": [0, 1.0], "order": [0, 1], "node": [0, 1]}
GRID["q2"] = [0, 1.0]
MASSES = np.linspace(0.1, 1.9, 15)


def texts(figure):
    return " | ".join(text.get_text() for text in figure.findobj(lambda a: hasattr(a, "get_text")))


@pytest.mark.parametrize("name", OBSERVABLES)
def test_every_observable_has_a_plot_with_its_label(name):
    grid = {dim: GRID[dim] for dim in OBSERVABLES[name].dims}
    figure = lfscan.plot(made_up(name, beta=[0.5, 1.0], **grid), name)
    assert figure.axes[0].get_ylabel().endswith(OBSERVABLES[name].label)
    assert plots.render(figure, "png", dpi=20).startswith(b"\x89PNG")


def test_the_longest_dimension_runs_along_and_the_other_gives_curves():
    data = made_up("coupling", beta=[0.1, 0.5], binding=np.geomspace(1e-3, 1, 7))
    figure = lfscan.plot(data, "coupling")
    (axes,) = figure.axes
    assert (axes.get_xlabel(), axes.get_xscale()) == ("$B/m$", "log")
    np.testing.assert_array_equal([line.get_ydata() for line in axes.lines], data.coupling)
    assert [text.get_text() for text in figure.legends[0].texts] == [
        r"$\beta$ = 0.1",
        r"$\beta$ = 0.5",
    ]
    turned = lfscan.plot(data, "coupling", along="beta").axes[0]
    np.testing.assert_array_equal([line.get_ydata() for line in turned.lines], data.coupling.T)


def test_a_coupling_has_a_second_axis_for_pi_c():
    figure = lfscan.plot(made_up("coupling", mass=MASSES), "coupling")
    figure.draw_without_rendering()
    (twin,) = figure.axes[0].child_axes
    assert twin.get_ylim() == pytest.approx(np.pi * np.array(figure.axes[0].get_ylim()))


def test_the_band_is_the_error():
    data = made_up("pda", mass=1.0, alpha=GRID["alpha"])
    (band,) = lfscan.plot(data, "pda").axes[0].collections
    edges = {*(data.pda - data.pda_error).values, *(data.pda + data.pda_error).values}
    assert set(band.get_paths()[0].vertices[:, 1]) == edges


def test_bad_points_break_the_line_and_imprecise_ones_are_set_apart():
    data = made_up("coupling", mass=MASSES)
    spoil(spoil(data, Status.IMPRECISE, mass=3), Status.NO_SOLUTION, mass=14)
    figure = lfscan.plot(data, "coupling")
    solid, dashed = figure.axes[0].lines
    assert np.flatnonzero(np.isnan(solid.get_ydata())).tolist() == [3, 14]
    assert np.flatnonzero(np.isfinite(dashed.get_ydata())).tolist() == [3]
    assert (solid.get_linestyle(), dashed.get_linestyle()) == ("-", "--")
    assert figure.axes[0].get_xlim()[1] >= MASSES[14]
    assert "1 imprecise, 1 no_solution" in texts(figure)


def test_complex_values_get_a_row_for_each_part():
    data = made_up("pda", sqrt_t_re=0.2, sqrt_t_im=0.8, alpha=GRID["alpha"])
    real, imaginary = lfscan.plot(data, "pda").axes
    assert (real.get_ylabel()[:2], imaginary.get_ylabel()[:2]) == ("Re", "Im")
    values = real.lines[0].get_ydata() + 1j * imaginary.lines[0].get_ydata()
    np.testing.assert_array_equal(values, data.pda)


def test_the_amplitude_runs_along_the_contour():
    data = made_up("amplitude", mass=1.0, alpha=[0.0], node=range(5), omega=[0.0])
    line = lfscan.plot(data, "amplitude").axes[0].lines[0]
    np.testing.assert_array_equal(line.get_xdata(), abs(data.amplitude_position[0]))


def test_a_fine_grid_is_a_map_with_holes_and_crosses():
    data = made_up("coupling", beta=np.geomspace(0.01, 10, 12), mass=MASSES)
    spoil(spoil(data, Status.FAILED, beta=2, mass=5), Status.IMPRECISE, beta=0, mass=1)
    mesh, crosses, contours = lfscan.plot(data, "coupling").axes[0].collections
    np.testing.assert_array_equal(mesh.get_array().filled(np.nan), data.coupling)
    assert len(contours.levels) > 3
    assert crosses.get_offsets().tolist() == [[MASSES[1], 0.01]]
    assert len(lfscan.plot(data, "coupling", kind="lines").axes[0].lines) == 13


def test_what_does_not_fit_is_left_out_and_named():
    data = made_up("lfwf", beta=[1.0, 2.0], mass=MASSES, alpha=GRID["alpha"], x=GRID["x"])
    figure = lfscan.plot(data, "lfwf")
    titles = [f"$M/m$ = {mass:.6g}" for mass in MASSES[[0, 5, 9, 14]]]
    assert [axes.get_title() for axes in figure.axes] == titles
    np.testing.assert_array_equal(figure.axes[3].lines[1].get_ydata(), data.lfwf[0, -1, :, 1])
    assert r"1 of 2 values of $\beta$, 4 of 15 values of $M/m$" in texts(figure)
    assert figure.get_suptitle() == r"$\beta$ = 1"


def test_a_single_point_shows_its_value():
    data = made_up("coupling", beta=0.5, mass=1.0)
    assert f"{data.coupling.item():.10g} ±" in texts(lfscan.plot(data, "coupling"))


@pytest.mark.parametrize("kind", ["lines", "map"])
def test_a_scan_without_values_yet(kind):
    data = spoil(made_up("coupling", beta=[1.0, 2.0], mass=MASSES), Status.PENDING)
    figure = lfscan.plot(data, "coupling", kind=kind)
    assert plots.render(figure, "pdf").startswith(b"%PDF")
    assert "no values" in texts(figure)


@pytest.mark.parametrize("name", [r"$\nonsense{$", r"a\$b $", "<script>--></svg>", "x" * 200])
def test_a_name_is_neither_a_formula_nor_markup(name):
    figure = lfscan.plot(made_up("coupling", name, mass=MASSES), "coupling")
    image = ElementTree.fromstring(plots.render(figure, "svg"))
    assert not [node for node in image.iter() if "script" in node.tag]
    assert figure.get_suptitle().replace(r"\$", "$").startswith(name[:50])


def test_values_too_large_to_draw_are_refused():
    with pytest.raises(BadSelection, match="too large to draw"):
        lfscan.plot(made_up("coupling", beta=[1.0, 1.7e308], mass=1.0), "coupling")


@pytest.mark.parametrize("kind", ["lines", "map"])
@pytest.mark.parametrize(
    "x",
    [
        [0, 5e-324, 1e-100, 1, 1e99],
        [5e-324, 1e-323, 1e-320, 1e-200],
        [1, 1 + 2e-16, 1 + 4e-16],
        [1e-19, 1e-18, 1],
    ],
)
def test_extreme_axes_are_drawn(x, kind):
    data = made_up("lfwf", mass=1.0, alpha=[0, 1.0], x=x)
    for along in ("alpha", "x"):
        assert plots.render(lfscan.plot(data, "lfwf", kind=kind, along=along), "png", dpi=20)


def test_threads_draw_the_same_picture():
    def draw(_):
        return plots.render(lfscan.plot(made_up("coupling", mass=MASSES), "coupling"), "png", 30)

    with ThreadPoolExecutor(4) as pool:
        assert len(set(pool.map(draw, range(4)))) == 1


def test_a_given_figure_is_used_and_our_own_shows_in_notebooks():
    data, figure = made_up("coupling", mass=MASSES), Figure()
    assert lfscan.plot(data, "coupling", figure=figure) is figure
    assert lfscan.plot(data, "coupling")._repr_png_().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("kinematics", "sqrt_t"),
    [
        ({"sqrt_t_re": 0.2, "sqrt_t_im": 0.8}, 0.2 + 0.8j),
        ({"binding": 0.5}, 0.75j),
        ({"mass": 1.5}, 0.75j),
    ],
)
def test_cuts_are_those_of_the_chosen_point(kinematics, sqrt_t):
    data = made_up("coupling", beta=[1.0, 4.0], **kinematics)
    (axes,) = lfscan.plot(data, "cuts", beta=4, alpha=0.2).axes
    plane = geometry(Point.of(sqrt_t, beta=4.0), 0.2)
    expected = [*(line for lines in plane.cuts.values() for line in lines), plane.contour]
    for line, points in zip(axes.lines, expected, strict=True):
        np.testing.assert_array_equal(line.get_xdata() + 1j * line.get_ydata(), points)


def test_cuts_at_a_given_coupling_need_the_mass():
    data = spoil(made_up("mass", beta=0.5, coupling=[0.1, 2.0]), Status.NO_SOLUTION, coupling=0)
    assert lfscan.plot(data, "cuts", coupling=2).axes[0].lines
    with pytest.raises(BadSelection, match="depend on the mass"):
        lfscan.plot(data, "cuts", coupling=0.1)
    with pytest.raises(BadSelection, match="between -1 and 1"):
        lfscan.plot(data, "cuts", coupling=2, alpha=3)
