"""The user's own interaction: as lists of poles, as a function, and as a registered model."""

import contextlib
import json
from pathlib import Path

import numpy as np
import pytest
from scipy.special import kve

import lfengine
from lfengine import Exchange, NoSolution, Unsupported, models
from lfengine.euclidean import shortcut
from lfengine.interaction.poles import attracts_at_every_distance, entries, keeps_sign, poles_of
from scripts.calibration.draws import Draw
from tests.reference import DATA

ROWS = json.loads((DATA / "models.json").read_text())
FUNCTIONS = {
    "exp(-l2)": lambda l2: np.exp(-l2),
    "((4 - 0.25)/(l2 + 4))**2/(l2 + 0.25)": lambda l2: (3.75 / (l2 + 4)) ** 2 / (l2 + 0.25),
}
ALPHA = [-0.8, 0.0, 0.5]


def arguments(row):
    given = {key: row[key] for key in ("exchanges", "propagator", "mass", "epsilon") if key in row}
    return (
        given if "exchanges" in row else given | {"exchanges": FUNCTIONS[row["exchange_function"]]}
    )


def assert_meets(found, expected, tolerance=1e-6):
    assert found.ok, found.reason
    assert np.max(abs(found - np.asarray(expected))) <= tolerance * np.max(np.abs(expected))


@pytest.mark.parametrize("method", ["auto", "contour", "nakanishi"])
@pytest.mark.parametrize("row", ROWS, ids=range(len(ROWS)))
def test_reference_models(row, method):
    state = lfengine.solve(**arguments(row), method=method)
    if method == "nakanishi" and "exchange_function" in row:
        with pytest.raises(Unsupported, match="declare them"):
            _ = state.coupling
        return
    assert_meets(state.coupling, row["coupling"]["re"])
    assert_meets(state.decay_constant, row["decay_constant"]["re"])
    assert_meets(state.moments(range(3)), row["moments"]["re"])
    if "pda" in row and method != "contour":
        assert_meets(state.pda(row["alpha"]), row["pda"]["re"])


@pytest.mark.parametrize("method", ["auto", "contour", "nakanishi"])
@pytest.mark.parametrize("other", [2.0, 2 + 1e-9], ids=["merged", "apart"])
def test_two_half_strength_exchanges_equal_one(method, other):
    halves = [{"mass": 2, "weight": 0.5}, {"mass": other, "weight": 0.5}]
    point = {"sqrt_t": 0.3 + 0.5j, "epsilon": 0.2, "method": method}
    two, one = lfengine.solve(exchanges=halves, **point), lfengine.solve(beta=2, **point)
    assert_meets(two.coupling, one.coupling, 1e-7)
    assert_meets(two.pda(ALPHA), one.pda(ALPHA), 1e-4 if method == "contour" else 1e-6)


@pytest.mark.parametrize(
    "point",
    [
        {"mass": 1.9},
        {"mass": 0, "state": 2},
        {"sqrt_t": 0.3 + 0.9j, "epsilon": 0.3},
        {"coupling": 1.5},
    ],
    ids=str,
)
@pytest.mark.parametrize("beta", [0.0, 0.5])
def test_a_function_gives_what_its_pole_gives(point, beta):
    function = lfengine.solve(exchanges=lambda l2: 1 / (l2 + beta**2), **point)
    pole = lfengine.solve(beta=beta + 1e-3 * (not beta and "state" in point), **point)
    if not beta and "state" in point:
        assert function.coupling.value == pytest.approx(6, rel=1e-6)
        return
    for name in ("coupling", "mass", "decay_constant"):
        assert_meets(getattr(function, name), getattr(pole, name))
    assert_meets(function.moments(), pole.moments())


@pytest.mark.parametrize(
    "exchange",
    [
        Exchange(lambda l2: 1 / l2 / (1 + l2 / 9) ** 2, poles=[0, 3]),
        Exchange(lambda l2: 1 / np.sqrt(l2 + 1) / np.sqrt(l2 + 4), branch_points=[1, 2]),
        Exchange(lambda l2: l2 / (l2 * l2 + l2 + 0.5), poles=[np.sqrt(0.5 + 0.5j)]),
    ],
    ids=["double pole", "cut", "complex pair"],
)
def test_declared_singularities_give_a_wave_function_with_the_moments_of_the_waves(exchange):
    nodes, weights = np.polynomial.legendre.leggauss(80)
    pda = lfengine.solve(exchanges=exchange, mass=1.5).pda(nodes)
    moments = ((1 + nodes) / 2) ** np.arange(5)[:, None] @ (weights * pda) / 2
    assert pda.ok
    assert_meets(lfengine.solve(exchanges=exchange.function, mass=1.5).moments(range(5)), moments)


def test_a_false_declaration_is_found_out():
    exchange = Exchange(lambda l2: 1 / (l2 + 0.01), poles=[3])
    with pytest.raises(Unsupported, match="do not account"):
        lfengine.solve(exchanges=exchange, mass=1).pda()


def test_a_function_with_a_step_admits_its_error():
    def step(cutoff):
        return lfengine.solve(exchanges=lambda l2: (l2 < cutoff) / (l2 + 1), mass=1).coupling

    assert not step(4).ok
    # Where D is already negligible, the step does no harm.
    assert_meets(step(1e9), lfengine.solve(beta=1, mass=1).coupling)


@pytest.mark.parametrize(
    ("function", "error", "message"),
    [
        (lambda l2: 1 / l2**2, Unsupported, "grows too fast"),
        (np.ones_like, Unsupported, "fall off"),
        (np.zeros_like, NoSolution, "vanishes"),
        (lambda l2: -1 / (l2 + 1), NoSolution, "repels"),
        (lambda l2: 1.0, ValueError, "one number for each"),
        (lambda l2: np.sqrt(l2 - 1), ValueError, "is nan"),
        (lambda l2: 1 / (l2 + 1j), ValueError, "real"),
        (lambda l2: {}[0], KeyError, "0"),
    ],
)
def test_unfit_functions_are_refused(function, error, message):
    with pytest.raises(error, match=message):
        _ = lfengine.solve(exchanges=function, mass=1).coupling


def test_a_function_is_read_anew_at_each_solve():
    strength = [1.0]

    def exchange(l2):
        return strength[0] / (l2 + 1)

    first = lfengine.solve(exchanges=exchange, mass=1).coupling
    strength[0] = 2.0
    assert_meets(lfengine.solve(exchanges=exchange, mass=1).coupling, first / 2)


def test_states_are_numbered_by_positive_coupling_beside_a_stronger_repulsion():
    exchanges = [{"mass": 0.3}, {"mass": 1.0, "weight": -3}]
    waves, other = (
        lfengine.solve(exchanges=exchanges, mass=1.8, method=m) for m in ("auto", "nakanishi")
    )
    assert waves.coupling > 0
    assert_meets(other.coupling, waves.coupling)
    with pytest.raises(NoSolution, match="repel"):
        lfengine.solve(exchanges=[{"mass": 1, "weight": -1}], mass=1)


def test_a_kernel_taken_for_attractive_has_a_positive_potential():
    distance, taken = np.geomspace(1e-4, 60, 2000)[:, None], 0
    for index in range(300):
        poles = poles_of(entries("exchanges", Draw(4, index).exchanges()), {})
        weights, squares = np.array(poles, complex).T
        if poles[0].mass_squared and attracts_at_every_distance(poles):
            taken += not keeps_sign(poles, 1)
            masses = np.sqrt(squares)
            terms = masses * kve(1, masses * distance) * np.exp((masses[0] - masses) * distance)
            assert ((terms @ weights).real > -1e-12 * abs(terms) @ abs(weights)).all()
    assert taken > 10


def test_a_propagator_of_another_weight_only_rescales():
    plain = lfengine.solve(beta=1, mass=1)
    scaled = lfengine.solve(beta=1, mass=1, propagator=[{"mass": 1, "weight": 2}])
    assert_meets(scaled.coupling, plain.coupling / 4)
    assert_meets(scaled.valence_probability, plain.valence_probability)
    with pytest.raises(Unsupported, match="several masses"):
        _ = lfengine.solve(
            beta=1, mass=1, propagator=[{"mass": 1}, {"mass": 2}]
        ).valence_probability


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"exchanges": []}, "1 to 8 entries"),
        ({"exchanges": [{"mass": 1}] * 9}, "1 to 8 entries"),
        ({"exchanges": [{"weight": 1}]}, "must give a mass"),
        ({"exchanges": [{"mass": 1, "wieght": 1}]}, "not 'wieght'"),
        ({"exchanges": [{"mass": -1}]}, r"exchanges\[0\].mass must be 0 or more"),
        ({"exchanges": [{"mass": 1}], "beta": 1}, "does not take beta"),
        ({"exchanges": [{"mass": "mu"}]}, "needs mu"),
        ({"exchanges": [{"mass": "epsilon"}]}, "meaning of its own"),
        ({"exchanges": [{"mass": "status"}]}, "meaning of its own"),
        ({"exchanges": [{"mass": "pda_error"}]}, "meaning of its own"),
        ({"exchanges": [{"mass": "a/b"}]}, "one word"),
        ({"beta": 1, "propagator": [{"mass": 2}]}, "lightest mass"),
        ({"beta": 1, "propagator": [{"mass": "m"}], "m": 2}, "lightest mass"),
        ({"beta": 1, "propagator": [{"mass": 1}], "delta": 0.1}, "does not take delta"),
        ({"model": "monopole", "gamma": 1, "exchanges": [{"mass": 1}]}, "takes neither"),
    ],
)
def test_malformed_lists_are_named(keywords, message):
    with pytest.raises(ValueError, match=message):
        lfengine.solve(**keywords, mass=1)


@pytest.fixture
def plugin(tmp_path, monkeypatch):
    monkeypatch.setattr(models, "_registered", {})
    monkeypatch.setattr(models, "_origins", {})
    file = tmp_path / "vertex.py"
    file.write_text((Path(__file__).parents[2] / "examples/vertex.py").read_text())
    return file


def test_the_example_plugin(plugin):
    lfengine.load_plugin(plugin)
    state = lfengine.solve(model="vertex", beta=0.5, mass=1.9, verify=True)
    assert_meets(state.coupling, ROWS[-1]["coupling"]["re"])
    assert state.coupling.extras["difference"] < 1e-6
    assert len(plugin.read_text().splitlines()) < 40


def test_an_edit_changes_the_version(plugin):
    lfengine.load_plugin(plugin)
    before = models.model_named("vertex").version
    plugin.write_text(plugin.read_text().replace("** 2 / (l2", "** 3 / (l2"))
    lfengine.load_plugin(plugin)
    assert models.model_named("vertex").version != before


def test_the_shortcut_holds_wherever_it_runs():
    checked = 0
    for index in range(400):
        draw = Draw(3, index)
        point = draw.model() | {"epsilon": draw.one_of(0, 0.9, draw.between(-0.9, 0.9))}
        height = draw.one_of(0.849, draw.between(0, 0.85))
        point["sqrt_t"] = complex(draw.one_of(0, 0.99, draw.between(0, 1)), height)
        quick = None
        with contextlib.suppress(NoSolution):
            quick = shortcut.quick_coupling(lfengine.solve(**point)._solver.point, 1e-6)
        if quick is not None:
            checked += 1
            assert abs(quick - lfengine.solve(**point, tolerance=1e-8).coupling) < 1e-6 * abs(quick)
    assert checked > 30


@pytest.mark.parametrize(
    "point",
    [
        {"beta": 4 / 9, "sqrt_t": 0.99 + 0.1899j, "delta": 0.3813},
        {"beta": 0.4301, "sqrt_t": 0.99 + 0.1886j},
    ],
)
def test_the_shortcut_goes_on_where_two_modes_cancel_in_one_step(point):
    quick = lfengine.solve(**point, epsilon=0.9).coupling
    other = lfengine.solve(**point, epsilon=0.9, method="nakanishi", tolerance=1e-8).coupling
    assert quick.ok
    assert abs(quick - other) < min(1e-6 * abs(other), quick.error)
