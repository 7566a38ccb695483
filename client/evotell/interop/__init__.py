"""evotell behind the interfaces of other tools."""
