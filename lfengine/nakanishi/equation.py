"""The ladder equation for F(X, α) = ψ(x, α), discretised by collocation in two steps:

    I(Y, α′) = Σₖ wₖ ∫₀¹dv F(vA(α′) + (1 − v)(βₖ²/v + Y), α′),
    F(X, α) = c/2 Σᵢⱼ wᵢwⱼ/Bᵢⱼ Σ± ∫dα′ θ(±(α − α′)) I(Xρ± + Δ(ρ± − 1), α′).

Here ρ± = (1 ∓ α′)/(1 ∓ α), Δ is what a pole's squared mass has beyond the constituent's (that of
the second for +), and Bᵢⱼ = X + (1 − α)Δ₁ᵢ/2 + (1 + α)Δ₂ⱼ/2. F and I, each over its envelope, are
Chebyshev series in the coordinates of the frame.
"""

import numpy as np

from lfengine.nakanishi import chebyshev
from lfengine.nakanishi.frame import Frame
from lfengine.nakanishi.maps import Fractions
from lfengine.numerics.quadrature import gauss_legendre, whole_line


class Equation:
    """With a `parity` of ±1 in α, only the nodes at α > 0 carry unknowns; with 0, all do."""

    def __init__(self, frame: Frame, momenta: int, fractions: int, parity: int) -> None:
        self._frame, self._momenta, self._fractions, self._parity = (
            frame,
            momenta,
            fractions,
            parity,
        )
        self._s = chebyshev.nodes(fractions)[fractions // 2 if parity else 0 :]
        self._big_x = frame.momentum.position(chebyshev.nodes(momenta))
        self._at, _ = frame.fraction.position(self._s)
        self._exchange = self._exchange_matrices()
        self._transport = self._transport_matrix()

    @property
    def size(self) -> int:
        return len(self._transport)

    @property
    def dtype(self) -> np.dtype:
        return self._transport.dtype

    def apply(self, rows: np.ndarray) -> np.ndarray:
        """The right-hand side without c, on rows of values by α node, then X node."""
        values = rows.reshape(len(rows), len(self._s), self._momenta).transpose(1, 2, 0)
        inner = (self._exchange @ values).reshape(self.size, -1)
        return np.asarray((self._transport @ inner).T)

    def coefficients(self, vector: np.ndarray) -> np.ndarray:
        """The Chebyshev series of F over its envelope, indexed by α, then X."""
        values = vector.reshape(len(self._s), self._momenta)
        return np.asarray(self._fraction_series() @ values @ self._momentum_series().T)

    def _momentum_series(self) -> np.ndarray:
        return chebyshev.to_coefficients(self._momenta)

    def _fraction_series(self) -> np.ndarray:
        matrix = chebyshev.to_coefficients(self._fractions)
        if not self._parity:
            return matrix
        keeps = (np.arange(self._fractions) % 2 == 0) == (self._parity > 0)
        return np.asarray(2 * keeps[:, None] * matrix[:, self._fractions // 2 :])

    def _exchange_matrices(self) -> np.ndarray:
        """For each α node, from the values of F to the series of I in Y."""
        poles, real = self._frame.point.kernel.poles, np.isrealobj(self._big_x)
        # On a real ray a conjugate pair is twice the real part of either.
        sums = sum(
            weight * (1 + (real and squared.imag > 0)) * self._exchange_sums(squared)
            for weight, squared in poles
            if not (real and squared.imag < 0)
        )
        sums = np.real(sums) if real else sums
        return np.asarray(self._momentum_series() @ sums @ self._momentum_series())

    def _exchange_sums(self, beta_squared: complex) -> np.ndarray:
        """I over its envelope for each term of the series of F, by α node, Y and term."""
        frame, size = self._frame, abs(beta_squared)
        offset, y = frame.offset(self._at)[:, None], self._big_x
        # In σ = ln((1 − v)/v) the argument leaves A at `low`, and β²/v takes over at `high`.
        low = -np.log1p((abs(y) + size) / abs(offset))
        high = np.log1p(abs(offset / y) if size < 1e-12 else abs(offset + y) / size)
        # The integrand falls like e^−σ once the argument has passed the envelope's scale.
        high = np.minimum(high, low + np.log1p(frame.contact / abs(offset)) + 16)
        angle = abs(np.angle(frame.kappa_squared)) + 2 * frame.point.propagator.skew
        angle += abs(np.angle(beta_squared))
        step = 10 / (10 + self._momenta / 3) * (1 - min(angle, 2) / 4)
        sigma, weights = whole_line(low, high, step)
        odds = np.exp(sigma)
        z = (offset[..., None] + y[:, None] * odds) / (1 + odds) + beta_squared * odds
        weights = (
            weights * odds / (1 + odds) ** 2 * frame.envelope(z, self._at.product[:, None, None])
        )
        weights *= ((y + frame.contact) / frame.projected_envelope(self._at)[:, None])[..., None]
        s = frame.momentum.coordinate(z)
        return np.stack(
            [
                chebyshev.polynomials(s[node], self._momenta, weights[node]).sum(axis=-1).T
                for node in range(len(s))
            ]
        )

    def _transport_matrix(self) -> np.ndarray:
        """From the series of I at each α′ node to the values of F."""
        frame, count = self._frame, self._fractions // 2 + 6
        unit, unit_weights = gauss_legendre(count)
        # Indexed by target node, side (α′ below α, then above) and quadrature node.
        half = np.stack([1 + self._s, 1 - self._s], axis=1)[..., None] / 2
        s = self._s[:, None, None] + half * (unit + np.array([[-1], [1]]))
        source, jacobian = frame.fraction.position(s)
        weights = half * unit_weights * jacobian * frame.projected_envelope(source)
        at = Fractions(self._at.plus[:, None], self._at.minus[:, None])
        rho = np.stack([source.minus[:, 0] / at.minus, source.plus[:, 1] / at.plus], axis=1)
        cardinal = np.tensordot(
            chebyshev.polynomials(s, self._fractions), self._fraction_series(), (0, 0)
        )
        cardinal = (cardinal * weights[..., None]).reshape(len(self._s), 2 * count, -1)
        shifts, factors = self._spectator_terms()
        shape = len(self._s), self._momenta
        matrix = np.empty(shape + shape, np.result_type(self._big_x, weights))
        for node in range(len(self._s)):
            y = self._big_x[:, None, None] * rho[node] + shifts[:, None, :, None] * (rho[node] - 1)
            factor = factors[:, node, :, :, None] / (y + frame.contact)
            terms = chebyshev.polynomials(frame.momentum.coordinate(y), self._momenta, factor)
            terms = terms[:, 0] if len(shifts) == 1 else terms.sum(axis=1)
            terms = terms if np.iscomplexobj(matrix) else terms.real
            block = terms.reshape(self._momenta**2, -1) @ cardinal[node]
            matrix[node] = block.reshape(self._momenta, self._momenta, -1).transpose(1, 2, 0)
        return matrix.reshape(shape[0] * shape[1], -1)

    def _spectator_terms(self) -> tuple[np.ndarray, np.ndarray]:
        """Δ by pole and side, and Σ wᵢwⱼ/2Bᵢⱼ over F's envelope by pole, α, X and side."""
        point = self._frame.point
        first, squares = (np.array(column) for column in zip(*point.propagator.poles, strict=True))
        shift1, shift2 = ((1 + sign * point.epsilon) ** 2 * (squares - 1) for sign in (1, -1))
        weights = np.outer(first, first)[..., None, None]
        plus, minus = self._at.plus[:, None], self._at.minus[:, None]
        b = self._big_x + (shift1[:, None, None, None] * minus + shift2[:, None, None] * plus) / 2
        terms = weights / (2 * b * self._frame.envelope(self._big_x, plus * minus))
        return np.stack([shift2, shift1], axis=1), np.stack(
            [terms.sum(axis=0), terms.sum(axis=1)], -1
        )
