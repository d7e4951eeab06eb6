name: Wave function for unequal masses
method: contour
parameters: {beta: 4, epsilon: [0, 0.2, 0.4, 0.6, 0.8], sqrt_t_re: 0.2, sqrt_t_im: 0.8}
observables: [lfwf]
grid:
  alpha: {start: -1, stop: 1, num: 61}
  x: [1.22]
