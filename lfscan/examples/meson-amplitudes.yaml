# The pion's distribution amplitude is broad; the kaon's leans away from its light quark.
name: Pion and kaon amplitudes
model: maris_tandy
parameters:
  quark_mass: 0.00374
  antiquark_mass: [0.00374, 0.085]
  kt_max: 2
observables: [mass, decay_constant, pda, gegenbauer_moments]
grid:
  alpha: {start: -1, stop: 1, step: 0.01}
