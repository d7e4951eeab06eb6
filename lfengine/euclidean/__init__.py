"""The scalar Bethe-Salpeter equation in partial waves, on a path in r = √x."""
