"""The SQLite file that holds the catalogue, the decisions and the ledger."""
