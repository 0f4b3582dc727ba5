"""Where the satellite is against a leader, and the transfers that move it there."""
