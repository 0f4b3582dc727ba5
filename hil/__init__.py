"""Joins the world and the firmware: targets, lockstep, ground station and faults."""
