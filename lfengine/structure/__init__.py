"""Form factor and parton distributions of the first constituent, in impulse approximation."""
