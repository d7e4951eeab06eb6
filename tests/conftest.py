import os

# Test processes run side by side, and threaded BLAS only slows matrices of this size.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
