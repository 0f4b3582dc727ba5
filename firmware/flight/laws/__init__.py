"""Control laws. Each one sees nodes and proposes maneuvers."""
