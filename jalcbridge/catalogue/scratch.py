"""The temporary tables that one connection to the catalogue works in."""

import sqlite3

_FOR_A_CHANGE = {
    "handed": "place INTEGER PRIMARY KEY, id INTEGER",  # The delivery of each staged file.
    "known": "key TEXT PRIMARY KEY",  # Staged keys that come twice, or that the catalogue has.
    "taken": "key TEXT PRIMARY KEY, change TEXT, delivery INTEGER, remarks BLOB, refused_key TEXT",
    "changed": "key TEXT PRIMARY KEY, before BLOB, was_public INTEGER",
    "changed_person": "key TEXT PRIMARY KEY",
    "changed_division": "name TEXT PRIMARY KEY",
    "changed_venue": "venue TEXT PRIMARY KEY, before BLOB",  # With what was said of its publisher.
    "unindexed": "id INTEGER PRIMARY KEY",
    "dropped": "id INTEGER PRIMARY KEY",
    "new_blocking": "mark INTEGER, item INTEGER",
    "new_dependency": "label INTEGER, item INTEGER",
    "probe": "mark INTEGER PRIMARY KEY",  # Blocking keys under which records are to be compared.
    "recheck": "key TEXT PRIMARY KEY",  # The records that are to be compared.
    "touched": "key TEXT PRIMARY KEY",  # Records whose resolved form may have changed.
}
_FOR_READING = {
    "selection": """place INTEGER PRIMARY KEY, key TEXT, change TEXT, delivery INTEGER, remarks BLOB, fault BLOB,
        is_extra INTEGER DEFAULT 0""",
    "formed": "key TEXT PRIMARY KEY, name TEXT, members BLOB",
    "corrected_pair": "key TEXT, other TEXT, likeness INTEGER, tie INTEGER, PRIMARY KEY (key, other)",
    "corrected_mark": "mark INTEGER, key TEXT, PRIMARY KEY (mark, key)",
}


def create(connection: sqlite3.Connection) -> None:
    for name, columns in (_FOR_A_CHANGE | _FOR_READING).items():
        layout = "WITHOUT ROWID" if "TEXT PRIMARY KEY" in columns or "PRIMARY KEY (" in columns else ""
        connection.execute(f"CREATE TEMP TABLE IF NOT EXISTS {name} ({columns}) {layout}")


def clear(connection: sqlite3.Connection) -> None:
    """Empty the tables of a change, which hold what records said before they turned private."""
    for name in _FOR_A_CHANGE:
        connection.execute(f"DELETE FROM temp.{name}")
    connection.execute("DROP TABLE IF EXISTS temp.incoming")


def widen_touched(connection: sqlite3.Connection) -> None:
    """Add to `touched` the records that take something from those in it: copies, look-alikes, projects and outputs."""

    def add(*selects: str) -> int:
        return connection.execute(f"INSERT OR IGNORE INTO touched {' UNION '.join(selects)}").rowcount

    def pairs(condition: str) -> list[str]:
        return [
            f"SELECT other FROM touched CROSS JOIN {table} USING (key) WHERE {condition}"
            for table in ("pair", "corrected_pair")
        ]

    def add_copies() -> None:
        while add(
            *pairs("likeness = 3"),
            "SELECT alias FROM touched CROSS JOIN alias USING (key)",
            "SELECT alias.key FROM touched CROSS JOIN alias ON alias = touched.key",
        ):
            pass

    add_copies()
    has_grown = add(
        *pairs("likeness < 3"),
        "SELECT output FROM touched CROSS JOIN output ON project = key",
        "SELECT project FROM touched CROSS JOIN output ON output = key",
    )
    if has_grown:
        add_copies()
        if add(*pairs("likeness = 1")):  # An article's own talk displaces its other talks.
            add_copies()
