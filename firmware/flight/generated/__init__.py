"""All that `make generate` writes from firmware/dictionary.toml. Do not edit."""
