"""The table of trials, which is sorted and filtered on the server at any length."""
