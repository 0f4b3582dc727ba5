"""Measures what the flight code costs. docs/evidence/performance.md gives the method."""
