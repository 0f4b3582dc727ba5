"""The machines that the flight code can run on."""
