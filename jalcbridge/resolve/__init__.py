"""Resolves the catalogue's items and staff's decisions into one record for each work."""
