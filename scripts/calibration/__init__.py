"""Values and their errors against the truth, at seeded points: `make calibrate`."""
