"""The clients of JaLC's deposit and read APIs."""
