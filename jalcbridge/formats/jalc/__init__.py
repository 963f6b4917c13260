"""JaLC's general-data XML: its model, writer, reader and validator."""
