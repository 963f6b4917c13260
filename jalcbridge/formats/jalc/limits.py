"""The most characters that JaLC takes in each value (manual v1.36)."""

MAX_SITE_ID = 100
MAX_DOI = 300
MAX_URL = 2000
MAX_TITLE = 2000
MAX_NAME = 4000
MAX_HONORIFIC = 100
MAX_AFFILIATION = 5000
MAX_IDENTIFIER = 300
"""A researcher's, institution's or funder's identifier, its type, or its scheme's URI."""
MAX_PUBLISHER = 250
MAX_EDITION = 100
MAX_RELATED = 2000
MAX_ALTERNATE_IDENTIFIER = 1000
MAX_FUNDER = 250
MAX_AWARD_NUMBER = 300
