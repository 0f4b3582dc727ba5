"""What only a simulation has: the units on the bus, faults, lockstep, a simulated station."""
