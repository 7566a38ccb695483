"""Searches from one point: a quasi-Newton descent, and a search along the axes."""
