"""The Bethe-Salpeter eigenvalue problem in partial waves, at the partitioning α = ε."""
