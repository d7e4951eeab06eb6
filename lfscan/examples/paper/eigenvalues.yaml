# The inverse of the largest eigenvalue, below and above the threshold √t = i.
name: Ground-state coupling against √t
method: contour
parameters:
  beta: 4
  sqrt_t_re: [0.02, 0.05, 0.1, 0.2, 0.3, 0.5]
  sqrt_t_im: {start: 0, stop: 1.5, num: 61}
observables: [coupling]
tolerance: 1.0e-4
