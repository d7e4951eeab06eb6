"""Which arrays a request needs, and how its points are cut into batches."""
