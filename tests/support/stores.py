"""Looking inside a store, and striking the runs that write to it."""

import json
import os
import shutil
import sqlite3
from contextlib import closing, contextmanager
from itertools import count
from pathlib import Path
from unittest.mock import patch

from support.released import RELEASED, ledger_contents

import jalcbridge
from jalcbridge.store.schema import MIGRATIONS

STORE, CORRECTIONS = Path("jalcbridge.sqlite"), Path("jalcbridge-corrections.sqlite")
COPY = Path("jalcbridge.sqlite.format-1")


def install_format_1():
    for path in (STORE, CORRECTIONS):
        shutil.copyfile(RELEASED / "installation" / path, path)


def export(name, records, day):
    """Write a file of records that is dated so many days into 2025."""
    Path(name).write_text("".join(json.dumps(each, ensure_ascii=False) + "\n" for each in records), "utf-8")
    os.utime(name, (1_735_689_600 + day * 86400,) * 2)
    return name


def files():
    """Return the bytes of the store and of the files beside it that are named for it, but not its lock."""
    return {path.name: path.read_bytes() for path in Path().glob("jalcbridge*.sqlite*") if path.suffix != ".lock"}


def restore(saved):
    for name in files():
        Path(name).unlink()
    for name, data in saved.items():
        Path(name).write_bytes(data)


def execute(path, sql):
    with closing(sqlite3.connect(path)) as connection, connection:
        return connection.execute(sql).fetchall()


def state(path=STORE):
    """Return the format and every row, without the times of intakes and the notes that a wipe or a new copy is due."""
    settings = "SELECT * FROM setting WHERE name NOT IN ('has_forgotten', 'copies_outdated')"
    queries = {"intake": "SELECT id FROM intake", "setting": settings}
    with closing(sqlite3.connect(path)) as connection:
        assert connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        names = [name for (name,) in connection.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
        rows = {
            name: sorted(map(repr, connection.execute(queries.get(name, f"SELECT * FROM {name}")))) for name in names
        }
        return connection.execute("PRAGMA user_version").fetchone()[0], rows


@contextmanager
def before_each_statement(action):
    """Call `action` with the number of each statement that is run on the store's file."""
    numbers, connect = count(), sqlite3.connect

    class Watched(sqlite3.Connection):
        def execute(self, *args):
            action(next(numbers))
            return super().execute(*args)

        def executemany(self, *args):
            action(next(numbers))
            return super().executemany(*args)

        def executescript(self, script):
            """A cache of one page sends uncommitted changes to the file, as a large intake does."""
            return super().executescript(script.replace("PRAGMA cache_size = -24000", "PRAGMA cache_size = 1"))

    def watched(address, **options):
        return connect(address, **options | ({"factory": Watched} if f"{STORE}?" in str(address) else {}))

    with patch.object(sqlite3, "connect", watched):
        yield


def left_by_kills(run):
    """Run it, and return every distinct set of files that a kill between two statements would have left."""
    left = []

    def note(_):
        if (now := files()) not in left[-1:]:
            left.append(now)

    with before_each_statement(note):
        run()
    return left


def contents():
    """Return what the public functions tell of the store in this folder, as JSON values."""
    with jalcbridge.convert(None, jalcbridge.load_settings()) as conversion:
        records = {
            each.key: [each.outcome, each.doi, [title.title for title in each.content.titles] if each.content else []]
            for each in conversion.records()
        }
    inputs = [[each.number, each.name, each.dated, dict(each.counts)] for each in jalcbridge.handed_in(STORE)]
    return {"inputs": inputs, "records": records, "ledger": ledger_contents(STORE)}


def downgrade(path):
    """Leave only what a ledger of format 1 holds."""
    today = path.rename(path.with_name("today.sqlite"))
    with closing(sqlite3.connect(path, isolation_level=None)) as store:
        for statement in MIGRATIONS[0]:
            store.execute(statement)
        store.execute("ATTACH ? AS today", (str(today),))
        for (table,) in store.execute("SELECT name FROM main.sqlite_master WHERE type = 'table'").fetchall():
            columns = ", ".join(row[1] for row in store.execute(f"PRAGMA main.table_info({table})").fetchall())
            store.execute(f"INSERT INTO main.{table} SELECT {columns} FROM today.{table}")
        store.execute(f"PRAGMA main.application_id = {store.execute('PRAGMA today.application_id').fetchone()[0]}")
        store.execute("PRAGMA main.user_version = 1")
