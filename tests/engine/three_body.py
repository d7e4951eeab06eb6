"""The valence probability in light-front perturbation theory, cut off at three bodies.

It shares no equation with lfengine. At weak binding the higher Fock states hardly count.
"""

import numpy as np
from scipy.sparse.linalg import eigsh


def coupling_and_valence_probability(beta, binding, radial=28, longitudinal=56):
    mass_squared, kappa = (2 - binding) ** 2, np.sqrt(binding)
    s, ds = np.polynomial.legendre.leggauss(radial)
    k, dk = kappa * np.sinh(4 * (1 + s)), 4 * kappa * np.cosh(4 * (1 + s)) * ds
    s, ds = np.polynomial.legendre.leggauss(longitudinal)
    reach = np.arcsinh(1 / kappa)
    xi, dxi = (1 + kappa * np.sinh(reach * s)) / 2, kappa * reach * np.cosh(reach * s) * ds / 2
    volume = np.outer(k * dk, dxi).ravel()
    k, xi = (grid.ravel() for grid in np.meshgrid(k, xi, indexing="ij"))
    free = (k**2 + 1) / (xi * (1 - xi)) - mass_squared
    # The three-body denominator a − b cos φ, with the emitter in the row.
    gap = xi[:, None] - xi
    a = gap * ((k**2 + 1) / xi + ((k**2 + 1) / (1 - xi))[:, None] - mass_squared)
    a = np.where(gap >= 0, a, a.T) + k[:, None] ** 2 + k**2 + beta**2
    root = np.sqrt(a**2 - 4 * np.outer(k, k) ** 2)
    scale = np.sqrt(volume / (xi * (1 - xi) * free))
    kernel = 2 * np.outer(scale, scale) / root
    (eigenvalue,), vectors = eigsh(kernel, 1, which="LA", v0=scale)
    vector = vectors[:, 0]
    three_body = vector @ (kernel * abs(gap) * a / root**2) @ vector / eigenvalue
    two_body = vector @ (vector / free)
    return 1 / eigenvalue, two_body / (two_body + three_body)
