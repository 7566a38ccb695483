"""Arithmetic on names and numbers, for rules and computed outputs. It is parsed, never executed."""
