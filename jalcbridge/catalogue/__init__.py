"""What the sources have said, and which of their records are one work."""
