"""The simulated world: true orbits, receiver, thruster and space weather."""
