name: A Pauli-Villars regulator
exchanges:
  - {mass: beta}
  - {mass: regulator, weight: -1}
parameters:
  beta: 0.5
  regulator: [2, 5, 10]
  binding: 0.1
observables: [coupling, pda]
