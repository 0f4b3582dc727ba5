"""The front ends of `nodekeeper design`. Each imports its mathematics only when it runs."""
