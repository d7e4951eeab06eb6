# The closed form at t = −0.5, which is M = √2.
name: Monopole wave function
model: monopole
parameters: {gamma: 2, mass: 1.4142135623730951}
observables: [lfwf]
grid:
  alpha: {start: -1, stop: 1, num: 41}
  x: {start: 0, stop: 2, num: 41}
