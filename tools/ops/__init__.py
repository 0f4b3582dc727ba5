"""Operates a real spacecraft, from one folder: plans, passes, status and predictions."""
