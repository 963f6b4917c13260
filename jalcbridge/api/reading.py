"""Reading inputs without converting them."""

from jalcbridge.sources.read import read_inputs

__all__ = ["read_inputs"]
