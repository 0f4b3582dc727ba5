"""One module for each subcommand of `nodekeeper`."""
