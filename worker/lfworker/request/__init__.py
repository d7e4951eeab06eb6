"""What a scan is asked to compute, read as people type it, and checked."""
