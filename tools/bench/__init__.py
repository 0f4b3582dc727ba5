"""Measures what the flight code costs. docs/performance.md gives the method and the figures."""
