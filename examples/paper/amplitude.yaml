name: Bethe-Salpeter amplitude along the contour
method: contour
parameters: {beta: 4, sqrt_t_re: 0.2, sqrt_t_im: [0.2, 0.8, 1.2]}
observables: [amplitude]
grid:
  alpha: [-1, -0.8, -0.602, -0.4, -0.2, 0, 0.2, 0.4, 0.602, 0.8, 1]
  omega: {start: -1, stop: 1, num: 9}
