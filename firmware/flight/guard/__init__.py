"""Checks what the burns did. It trusts the nodes and the ground's commands, and nothing else.

Heights are given as the Δv along the track that would gain them, in µm/s.
"""
