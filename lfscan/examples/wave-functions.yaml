# How the light-front wave function broadens as the state becomes more deeply bound.
name: Wave functions from weak to strong binding
parameters:
  beta: 0.5
  binding: [0.01, 0.1, 1]
observables: [coupling, lfwf, pda, distribution, valence_probability]
grid:
  alpha: {start: -1, stop: 1, num: 41}
  x: [0, 0.1, 0.3, 1]
