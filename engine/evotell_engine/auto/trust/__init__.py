"""A trust-region search on models of every output, for when each evaluation counts."""
