"""EA4eig and its four methods. Start reading at `recipe`."""
