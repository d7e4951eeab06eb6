import re

import pytest

import lfengine


@pytest.mark.parametrize(
    "point",
    [
        {"beta": 0.5, "mass": 1.0},
        {"beta": 0.05, "mass": 1.999},
        {"beta": 0.0, "mass": 1.9},
        {"beta": 4.0, "mass": 0.1, "epsilon": 0.6},
        {"beta": 1.0, "mass": 1.7, "delta": 0.4},
        {"beta": 0.5, "mass": 1.8, "state": 2},
        {"beta": 1.0, "mass": 1.2, "method": "nakanishi"},
    ],
    ids=str,
)
def test_the_mass_of_a_coupling_gives_it_back(point):
    coupling = lfengine.solve(**point | {"method": "auto"}, tolerance=1e-11).coupling.value
    found = lfengine.solve(**point | {"mass": None}, coupling=coupling)
    assert found.mass.ok
    assert found.mass.method == point.get("method", "contour")
    assert abs(found.mass.value - point["mass"]) < 2 * found.mass.error + 1e-8
    assert (found.coupling.value, found.coupling.error) == (coupling, 0)


def test_other_observables_follow_the_mass_found():
    by_coupling = lfengine.solve(beta=0.5, coupling=1.5)
    by_mass = lfengine.solve(beta=0.5, mass=by_coupling.mass.value)
    assert by_coupling.pda().ok
    assert by_coupling.pda().value == pytest.approx(by_mass.pda().value, abs=1e-9)
    assert by_coupling.valence_probability.value == pytest.approx(by_mass.valence_probability.value)


@pytest.mark.parametrize(
    ("coupling", "cause"), [(0.3, "too weak"), (-1, "too weak"), (3, "M² < 0")]
)
def test_couplings_that_do_not_bind_are_given_the_range_that_does(coupling, cause):
    state = lfengine.solve(beta=0.5, coupling=coupling)
    with pytest.raises(lfengine.NoSolution, match=cause) as refusal:
        state.pda()
    low, high = map(float, re.findall(r"for (\S+) < c ≤ (\S+)", str(refusal.value))[0])
    assert high == pytest.approx(lfengine.solve(beta=0.5, mass=0).coupling.value, rel=1e-6)
    assert low == pytest.approx(lfengine.solve(beta=0.5, binding=1e-10).coupling.value, rel=1e-4)


def test_the_strongest_coupling_gives_a_massless_state():
    mass = lfengine.solve(beta=0, coupling=2).mass
    assert mass.value <= mass.error < 1e-3


def test_a_coupling_just_above_a_turning_point_binds():
    point = {"beta": 10, "epsilon": 0.4, "state": 4}
    masses = [1.9 + 0.01 * step for step in range(10)]
    couplings = [lfengine.solve(**point, mass=mass).coupling.value for mass in masses]
    assert min(couplings) < couplings[-1]
    mass = lfengine.solve(**point, coupling=min(couplings)).mass.value
    assert lfengine.solve(**point, mass=mass).coupling.value == pytest.approx(min(couplings), 1e-8)
