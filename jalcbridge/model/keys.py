"""Keys of records, which have the form `source:type:id`."""

OWN_KEY = "jalc:doi:"
"""How the key of a record starts if it is known only by its DOI."""
