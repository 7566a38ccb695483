"""Differential evolution: its loops, the parts that variants share, and the variants."""
