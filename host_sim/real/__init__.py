"""The `real` world: a compiled propagator, and the tables from libraries that feed it."""
