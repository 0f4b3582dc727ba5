"""What people call: command line, reports, orbit design and file readers."""
