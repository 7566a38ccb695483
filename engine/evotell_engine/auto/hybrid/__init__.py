"""`auto`'s evolution: success-history DE with CMA-style steps and a surrogate."""
