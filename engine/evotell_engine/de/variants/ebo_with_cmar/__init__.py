"""EBOwithCMAR and its three phases. Start reading at `recipe`."""
