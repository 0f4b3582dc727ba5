"""Fixed-point arithmetic. It knows nothing of orbits."""
