# The deeper the binding, the more of the state lies beyond its two-body component.
name: Form factors and parton distributions
parameters:
  beta: 0.5
  binding: [0.01, 0.1, 1]
observables: [form_factor, valence_form_factor, squared_radius, pdf, valence_pdf, pdf_moments]
grid:
  alpha: {start: -1, stop: 1, num: 161}
  q2: {start: 0.01, stop: 10000, num: 37, log: true}
  order: [0, 1, 2]
