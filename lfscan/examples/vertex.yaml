# Needs --plugin vertex.py
name: A form factor at the vertex
model: vertex
parameters:
  beta: 0.5
  cutoff: [2, 4, 8]
  binding: 0.1
observables: [coupling, pda]
