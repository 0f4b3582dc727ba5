"""What comes and goes on the serial bus: frames, signatures, time, events and tables."""
