"""Landing pages: a static site laid out to match the URL template."""

from jalcbridge.formats.site.writing import Site, check_site, write_site

__all__ = ["Site", "check_site", "write_site"]
