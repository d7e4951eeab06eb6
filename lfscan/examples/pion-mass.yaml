# The pion is a Goldstone boson: its squared mass grows in proportion to the quark mass.
# pion_mass.py plots that.
name: Pion mass against quark mass
model: maris_tandy
parameters:
  quark_mass: {start: 0, stop: 0.1, step: 0.01}
observables: [mass, decay_constant, condensate]
