"""Files generated from the dictionary."""
