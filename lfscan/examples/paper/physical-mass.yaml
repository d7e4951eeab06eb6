# M = 1 is √t = 0.5i. The reducer continues to it from support points with Re √t ≥ 0.1.
name: Distributions at a physical mass
method: contour
parameters: {beta: 4, mass: 1}
observables: [pda, distribution]
grid:
  alpha: {start: -1, stop: 1, num: 41}
