# At this √t the bound arg √t < arg(iu) allows δ up to 0.53.
name: Wave function for complex-conjugate poles
method: contour
parameters: {beta: 4, delta: [0, 0.2, 0.4], sqrt_t_re: 0.2, sqrt_t_im: 0.8}
observables: [lfwf, pda]
grid:
  alpha: {start: -1, stop: 1, num: 41}
  x: [0.95]
