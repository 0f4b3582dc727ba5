"""The files that a run leaves: summary, tables and the HTML report."""
