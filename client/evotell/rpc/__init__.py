"""The client's calls to a service, and their messages."""
