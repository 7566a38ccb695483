"""Backup files, and the streams that fill and empty them."""
