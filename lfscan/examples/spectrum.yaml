# The masses of the lowest states against the coupling. Where a state does not bind, or its
# M² would be negative, the point ends as no_solution and the plot has a gap.
name: Spectrum
parameters:
  beta: 0.15
  state: [0, 1]
  coupling: {start: 0.25, stop: 2.5, num: 10}
observables: [mass]
