"""A worker collects garbage rarely, so a state must not keep its kernels alive in a cycle."""

import gc

import numpy as np
import pytest

import lfengine


@pytest.mark.parametrize(
    "point",
    [
        {"beta": 0.1, "binding": 0.1, "state": 1},
        {"beta": 1, "sqrt_t": 0.3 + 0.8j, "method": "contour"},
        {"beta": 4, "mass": 1, "method": "contour"},
    ],
)
def test_a_state_leaves_no_arrays_to_the_garbage_collector(point):
    gc.collect()
    gc.set_debug(gc.DEBUG_SAVEALL)
    try:
        assert lfengine.solve(**point).pda([0, 0.5]).ok
        gc.collect()
        held = [part for part in gc.get_referents(*gc.garbage) if isinstance(part, np.ndarray)]
    finally:
        gc.set_debug(0)
        gc.garbage.clear()
    assert sum(array.nbytes for array in held) < 10_000
