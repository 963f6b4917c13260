"""A `Resource` as a JPCOAR record, with one module for each part, and the rules that IRDB adds to the schema."""
