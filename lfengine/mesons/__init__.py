"""Pseudoscalar mesons in rainbow-ladder truncation: Euclidean metric, Landau gauge, GeV."""
