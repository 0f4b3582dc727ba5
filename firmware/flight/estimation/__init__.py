"""What the nodes say of the track, the orbit's shape and plane, drag and the thruster."""
