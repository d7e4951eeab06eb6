# Solve on deformed contours at complex √t = iM/2, then continue to two physical masses.
# The continued results are in the group `continued`.
name: From complex √t to physical masses
method: contour
parameters:
  beta: 4
  sqrt_t_re: {start: 0.1, stop: 0.6, num: 24}
  sqrt_t_im: 0.5
observables: [coupling, pda]
grid:
  alpha: {start: -1, stop: 1, num: 21}
continuation:
  mass: [0.8, 1.0]
