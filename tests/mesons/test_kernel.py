"""The algebra and the kernel against explicit Dirac matrices."""

import numpy as np
import pytest
from scipy.special import eval_chebyu, eval_gegenbauer

from lfengine.mesons import dirac, kernel
from lfengine.mesons.angular import ENTRIES, kernel_waves
from lfengine.mesons.interaction import Interaction, finite_at_zero
from lfengine.mesons.radial import RadialGrid

PAULI = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
GAMMA = np.array([*(np.kron(PAULI[1], sigma) for sigma in PAULI), np.kron(PAULI[0], np.eye(2))])
GAMMA5 = GAMMA[0] @ GAMMA[1] @ GAMMA[2] @ GAMMA[3]
TOTAL = np.array([0.6, 0.0, 0.48, 0.64])
INTERACTION = Interaction(finite_at_zero, 1.024, 0.5, 200.0)


def slash(vector):
    return np.tensordot(vector, GAMMA, 1)


def basis(direction):
    """1, e, b and eb."""
    e = 1j * slash(direction)
    b = 1j * slash(TOTAL) - (direction @ TOTAL)[..., None, None] * e
    return np.array([np.eye(4) + 0 * e, e, b, e @ b])


def wave(component, n, direction):
    w = direction @ TOTAL
    polynomial = eval_chebyu(n, w) if component < 2 else 2 * eval_gegenbauer(n - 1, 2, w)
    return np.asarray(polynomial)[..., None, None] * basis(direction)[component]


def sphere():
    """Directions, and the weights of ∫dθ sin²θ times the mean over the other two angles."""
    (t, dt), (z, dz) = (np.polynomial.legendre.leggauss(count) for count in (70, 7))
    theta, z, phi = np.meshgrid(np.pi * (t + 1) / 2, z, np.arange(12) * np.pi / 6, indexing="ij")
    across = np.sqrt(1 - z * z)
    spatial = np.sin(theta) * np.array([across * np.cos(phi), across * np.sin(phi), z])
    weights = np.sin(theta) ** 2 * dt[:, None, None] * dz[:, None] * np.pi / 48
    return np.array([*spatial, np.cos(theta)]).reshape(4, -1).T, weights.ravel()


def test_products_are_those_of_the_matrices():
    direction, (x, y) = np.array([0.0, 0.6, 0.0, 0.8]), np.random.default_rng(1).random((2, 4))
    b2 = (direction @ TOTAL) ** 2 - 1

    def matrix(components):
        return np.tensordot(components, basis(direction), 1)

    assert np.allclose(matrix(dirac.product(x, y, b2)), matrix(x) @ matrix(y))
    assert np.allclose(matrix(dirac.past_gamma5(x)), GAMMA5 @ matrix(x) @ GAMMA5)
    reversed_x = matrix(x * [1, 1, 1, -1])
    assert np.allclose(dirac.overlap(x, y, b2), np.trace(reversed_x @ matrix(y)) / 4)
    x[3] = 0
    assert np.allclose(matrix(dirac.inverse(x, b2)), np.linalg.inv(matrix(x)))


@pytest.mark.parametrize("p, q", [(0.5, 0.8), (0.9, 0.6), (0.2, 1.1), (1.3, 0.3)])
@pytest.mark.parametrize("n", [0, 1, 2, 5])
def test_kernel_is_that_of_the_matrices(p, q, n):
    (directions, weights), outward = sphere(), np.array([0.0, 0.0, 0.0, 1.0])
    k = p * outward - q * directions
    k2 = (k * k).sum(axis=1)
    entries = kernel_waves(INTERACTION, np.array([p]), np.array([q]), 6)[:, n, 0]
    scales = (min(p, q) / max(p, q)) ** (n - kernel.VECTOR.astype(float))
    for source in range(4 if n else 2):
        chi = GAMMA5 @ wave(source, n, directions)
        transverse = sum(g @ chi @ g for g in GAMMA) - slash(k) @ chi @ slash(k) / k2[:, None, None]
        explicit = -np.tensordot(weights * INTERACTION(k2), transverse, 1)
        terms = zip(entries, ENTRIES, strict=True)
        ours = sum(v * scales[i] * wave(i, n, outward) for v, (i, j) in terms if j == source)
        np.testing.assert_allclose(GAMMA5 @ ours, explicit, atol=1e-9)


def test_high_waves_keep_their_relative_accuracy():
    """For G = 1/k², the entry 0←0 is 3πrⁿ/(2(n + 1)q_>²)."""
    q = np.array([1e-6, 0.3, 0.9, 0.999, 1.5, 1e6])
    found = kernel_waves(lambda k2: 1 / k2, np.ones(6), q, 30)[0]
    exact = 1.5 * np.pi / np.arange(1, 31)[:, None] / np.maximum(q, 1) ** 2
    np.testing.assert_allclose(found, exact, rtol=1e-9)


def test_kept_kernels_stay_within_their_memory(monkeypatch):
    grid = RadialGrid.of(INTERACTION, 0.6, 2)
    monkeypatch.setattr(kernel, "_kept", {})
    monkeypatch.setattr(kernel, "_KEPT_BYTES", 5 * 48 * len(grid) ** 2)
    first, second = (kernel.kernel_matrices(INTERACTION, grid, waves) for waves in (1, 2))
    assert kernel.kernel_matrices(INTERACTION, grid, 1) is first
    kernel.kernel_matrices(INTERACTION, grid, 3)
    assert kernel.kernel_matrices(INTERACTION, grid, 1) is first
    again = kernel.kernel_matrices(INTERACTION, grid, 2)
    assert again is not second
    assert np.array_equal(again, second)
