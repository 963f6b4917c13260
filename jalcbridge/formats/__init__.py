"""Resolved records as documents, one package for each format."""
