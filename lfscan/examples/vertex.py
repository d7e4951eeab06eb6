"""One-boson exchange with a monopole form factor at each vertex.

lfscan run examples/vertex.yaml --plugin examples/vertex.py --out vertex.zarr
"""

import numpy as np

import lfengine


@lfengine.register("vertex", version="1")
def vertex(beta: float, cutoff: float = 2.0) -> lfengine.Exchange:
    """An exchange of mass beta, with vertices (cutoff² − beta²)/(ℓ² + cutoff²)"""
    if not 0 <= beta < cutoff:
        raise ValueError("the cutoff must lie above the exchanged mass")

    def exchange(l2: np.ndarray) -> np.ndarray:
        return ((cutoff**2 - beta**2) / (l2 + cutoff**2)) ** 2 / (l2 + beta**2)

    # Without its poles it would still give the coupling, mass, decay constant and moments.
    return lfengine.Exchange(exchange, poles=[beta, cutoff])
