"""A WEKO3 import package, made from JPCOAR records by the institution's own item type."""
