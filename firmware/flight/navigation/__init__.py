"""From GPS fixes to equator crossings."""
