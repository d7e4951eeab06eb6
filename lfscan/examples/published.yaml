# The ladder model's ground state at the 21 points for which Frederico, Salmè and Viviani
# (arXiv:1312.0521) give the coupling. Their α is πc.
name: Couplings of the ladder model
parameters:
  beta: [0.05, 0.15, 0.5]
  binding: [0.001, 0.01, 0.1, 0.2, 0.5, 1, 2]
observables: [coupling]
