"""What told numbers mean: outputs, objectives, feasibility, rank and target. Nothing else decides.

`output` declares one output, `schema` lays all of them out in a row of numbers, and `results`
judges such rows.
"""
