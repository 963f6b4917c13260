"""Which records are one work, and their copies merged."""
