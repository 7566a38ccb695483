"""One study's bookkeeping around an algorithm. Start reading at `search`."""
