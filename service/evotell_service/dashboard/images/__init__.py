"""A study's plots as a PNG, SVG or PDF file. Matplotlib draws them, which needs no browser."""
