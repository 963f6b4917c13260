"""The institution's repository: JPCOAR records, in files or harvested by OAI-PMH."""
