"""The one reader of whatever an objective returns, or a user tells or adds.

`results` makes rows of the result schema, and `points` finds points' names. `containers` takes
apart the lists, mappings, Series and frames that both come in, without importing pandas.
"""
