import numpy as np

from scripts.calibration.domain import checks, draw


def test_a_sample_of_the_calibration():
    results = [check for index in range(8) for check in checks(draw(7, index))]
    solved = [check for check in results if check.estimate]
    assert len(solved) > 25
    assert all(check.ok for check in solved)
    assert max(check.in_tolerances for check in solved) <= 1
    assert np.concatenate([check.covered for check in solved]).mean() > 0.99
