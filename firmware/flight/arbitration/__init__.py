"""Whether and when a proposed burn may go: fuzzy rules, and hard limits outside them."""
