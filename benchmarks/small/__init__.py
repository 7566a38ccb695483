"""`auto` beside its peers where only 20 to 500 evaluations can be paid for."""
