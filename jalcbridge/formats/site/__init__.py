"""Landing pages: a static site laid out to match the URL template."""
