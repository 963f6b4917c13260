"""What staff have said of their records, kept apart from the sources."""
