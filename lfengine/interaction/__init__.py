"""The input of the scalar equation: a kernel, a propagator, and a point that joins them."""
