"""Reads the files that staff hand in, and finds the work that each belongs to."""
