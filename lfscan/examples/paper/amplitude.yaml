name: Bethe-Salpeter amplitude at real x
method: contour
parameters: {beta: 4, sqrt_t_re: 0.2, sqrt_t_im: [0.2, 0.8, 1.2]}
observables: [bsa]
grid:
  alpha: [-1, -0.8, -0.602, -0.4, -0.2, 0, 0.2, 0.4, 0.602, 0.8, 1]
  x: [0.01, 0.02, 0.04, 0.08, 0.15, 0.3, 0.55, 0.94, 1.7, 3, 6, 11, 18, 32, 56, 101, 180, 320, 560,
      1000, 2000, 4500, 10000]
  omega: {start: -1, stop: 1, num: 9}
