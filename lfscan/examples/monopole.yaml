# A model amplitude with one pole, whose wave function is known in closed form.
name: Monopole model
model: monopole
parameters:
  gamma: 2
  mass: [0.5, 1.4, 1.9]
observables: [lfwf, pda, distribution]
