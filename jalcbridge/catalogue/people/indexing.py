"""Keeps the tables by which a researcher is found: their other keys, their names and their identifiers."""

import sqlite3
from collections.abc import Collection

from jalcbridge.catalogue.people.directory import Directory
from jalcbridge.catalogue.people.name_divisions import NameDivisions
from jalcbridge.catalogue.people.profiles import labels_of
from jalcbridge.sources.people import aliases_of


def index_people(connection: sqlite3.Connection, keys: Collection[str], divisions: NameDivisions) -> set[str]:
    """Index the researchers with these keys again, and return every key and label that led, or now leads, to them."""
    directory, affected = Directory(connection), set(keys)

    def add_kin(key: str) -> None:
        query = """SELECT alias, key FROM person_alias
            WHERE alias = ?1 OR alias IN (SELECT alias FROM person_alias WHERE key = ?1)"""
        for row in connection.execute(query, (key,)).fetchall():
            affected.update(row)

    for key in keys:
        add_kin(key)
        connection.execute("DELETE FROM person_alias WHERE key = ?", (key,))
        if profile := directory.own_profile(key):
            connection.executemany(
                "INSERT INTO person_alias VALUES (?, ?)", [(each, key) for each in aliases_of(profile)]
            )
            add_kin(key)
    labels = set(affected)
    for key in affected:
        labels.update(row[0] for row in connection.execute("SELECT label FROM person_label WHERE key = ?", (key,)))
        connection.execute("DELETE FROM person_label WHERE key = ?", (key,))
        person = directory.get(key) if directory.keys(key)[0] == key else None
        own = labels_of(person) if person else set()
        connection.executemany("INSERT INTO person_label VALUES (?, ?)", [(label, key) for label in own])
        divisions.set_profile(key, person.names.values() if person else ())
        labels |= own
    return labels
