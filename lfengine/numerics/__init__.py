"""Numerical tools that know no physics."""

import numpy as np

# glibc keeps freed memory up to twice the largest block that it has seen. Without this one, which
# is never touched, the temporaries of a small solve are faulted in anew each time.
np.empty(2**20, np.uint8)
