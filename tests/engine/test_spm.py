import numpy as np
import pytest

from lfengine.numerics.spm import SPM


@pytest.mark.parametrize(
    ("points", "function", "target"),
    [
        ([1, 2, 3, 4], lambda z: 0 * z, 5),
        ([1, 2, 3, 4], lambda z: 0 * z + 2, 5),
        ([3], lambda z: 0 * z + 7, 5),
        ([0, 1, 2, 3], lambda z: z / (1 + z), 4),
        ([1, 2, 3, 4, 5, 6], lambda z: 2 * z + 8, 10),
        ([-1, 1, -2, 2, 0], lambda z: 1 / (1 + z**2), 3),
        ([-1, 0, 1], lambda z: z**2, 3),
        (range(-4, 5), lambda z: z**3 - z, 7),
        (1j * np.linspace(-50, 50, 1000), lambda z: 1 / (z + 2), 1),
        (np.geomspace(1e-6, 1e6, 40), lambda z: (1 + z) / (2 + z**2), -3),
        (1e-200 * np.arange(1, 6), lambda z: 1e250 / (1 + 1e200 * z), 9e-200),
        ([1, 2, 2, 3, 1], lambda z: 1 / z, 8),
    ],
)
def test_rational_functions_are_recovered(points, function, target):
    fraction = SPM(points, function(np.array(points)))
    assert fraction(target) == pytest.approx(function(target), rel=1e-10, abs=1e-13)


@pytest.mark.parametrize("seed", range(20))
def test_random_rational_functions_in_any_order(seed):
    rng = np.random.default_rng(seed)
    poles = rng.normal(size=seed % 4 + 1) + 1j * rng.uniform(0.5, 2, seed % 4 + 1)
    points = rng.permutation(np.linspace(-2, 2, 12 + seed))
    values = (1 / (np.append(points, 3.0)[:, None] - poles)).sum(axis=1)
    assert SPM(points, values[:-1])(3.0) == pytest.approx(values[-1], rel=1e-7)


@pytest.mark.parametrize("count", range(3, 16))
@pytest.mark.parametrize("function", [np.cos, np.sin, np.abs, np.sign])
def test_symmetric_data_are_reproduced(count, function):
    points = np.linspace(-1, 1, count)
    fraction = SPM(points, function(points))
    np.testing.assert_allclose(fraction(points + 1e-12), function(points), atol=1e-6)


def test_a_cut_is_continued_from_many_points():
    points = 1j * np.linspace(-5, 5, 1000)
    assert SPM(points, np.log(points + 2))(1.0) == pytest.approx(np.log(3), rel=1e-10)


def test_noisy_data_are_reproduced():
    points = np.linspace(0, 1, 200)
    values = np.exp(points) + 1e-4 * np.random.default_rng(0).normal(size=200)
    np.testing.assert_allclose(SPM(points, values)(points), values, atol=1e-6)


def test_columns_are_independent_and_shapes_compose():
    points = np.arange(7.0)
    values = np.stack([0 * points, 1 / (1 + points), np.cos(points - 3), points**2], axis=1)
    z = np.array([[0.5, 7.5, 1j]])
    together = SPM(points, values.reshape(7, 2, 2))(z)
    assert together.shape == (1, 3, 2, 2)
    alone = np.stack([SPM(points, column)(z) for column in values.T], axis=-1)
    np.testing.assert_allclose(together.reshape(alone.shape), alone, atol=1e-12)


def test_real_data_give_a_real_scalar():
    assert isinstance(SPM([1, 2, 3], [1, 4, 2])(2.5), float)


@pytest.mark.parametrize(
    ("points", "values", "message"),
    [
        ([1, 2.5, 2.5], [1, 2, 3], "point 2.5 is repeated"),
        ([1, 2.5, 3], [1, np.nan, 3], "point 2.5 is not finite"),
        ([1, 2.5, 3], [1, np.inf, 3], "point 2.5 is not finite"),
        ([1, np.nan], [1, 2], "index 1"),
        ([1, 2], [1, 2, 3], "one value for each"),
        ([], [], "one value for each"),
    ],
)
def test_bad_input_is_named(points, values, message):
    with pytest.raises(ValueError, match=message):
        SPM(points, values)


def test_data_without_a_fraction_are_refused():
    points, spike = np.arange(41.0), np.eye(41)[20]
    with pytest.raises(ValueError, match=r"point 20\.0"):
        SPM(points, spike)
    assert np.isnan(SPM(points, spike, strict=False)(0.5))


@pytest.mark.parametrize(
    "points", [np.linspace(-1, 1, 9), np.linspace(100, 103, 12), np.exp(1j * np.arange(8))]
)
def test_poles_residues_zeros_and_the_limit(points):
    z = points - (shift := round(points.real.mean()))
    fraction = SPM(points, 2 * (z - 3) * (z + 2j) / ((z + 4) * (z - 1.5j)))
    poles, zeros = fraction.poles() - shift, fraction.zeros() - shift
    np.testing.assert_allclose(poles, [-4, 1.5j], atol=1e-8)
    np.testing.assert_allclose(zeros, [-2j, 3], atol=1e-8)
    residues = 2 * (poles - 3) * (poles + 2j) / (poles - poles[::-1])
    np.testing.assert_allclose(fraction.residues(), residues, rtol=1e-8)
    assert fraction(np.inf) == pytest.approx(2)


@pytest.mark.parametrize("count", [7, 8, 20])
def test_each_function_has_its_own_degrees(count):
    z = np.linspace(-2, 2, count)
    fraction = SPM(z, np.transpose([1 / (1 + z * z), z**3 - z, 0 * z + 5, 0 * z, z / (z - 3)]))
    np.testing.assert_allclose(fraction([np.inf]), [[0, np.inf, 5, 0, 1]], atol=1e-12)
    assert np.isfinite(fraction.poles()).sum(axis=0).tolist() == [2, 0, 0, 0, 1]
    assert np.isfinite(fraction.zeros()).sum(axis=0).tolist() == [0, 3, 0, 0, 1]
    np.testing.assert_allclose(fraction.zeros()[:, 1], [-1, 0, 1], atol=1e-10)
    np.testing.assert_allclose(fraction.residues()[:, 0], 0.5 / fraction.poles()[:, 0])


def test_a_pole_beside_a_cut_is_found():
    z = np.linspace(0, 4, 40)
    fraction = SPM(z, 0.7 / (z + 0.5) + np.log(z + 3))
    nearest = abs(fraction.poles() + 0.5).argmin()
    assert fraction.poles()[nearest] == pytest.approx(-0.5, abs=1e-7)
    assert fraction.residues()[nearest] == pytest.approx(0.7, abs=1e-6)
