"""The format of a store, read so that damage is an error and never a missing value."""
