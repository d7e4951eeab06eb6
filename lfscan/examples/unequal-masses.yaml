# The heavier constituent carries more of the momentum, which skews the distribution amplitude.
name: Unequal masses
parameters:
  beta: 1
  epsilon: [0, 0.2, 0.4, 0.6]
  mass: 1
observables: [coupling, pda, moments]
