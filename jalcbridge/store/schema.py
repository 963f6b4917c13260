"""The ledger's stored format. A change to it is a new step at the end of `MIGRATIONS`; no step is ever edited."""

APPLICATION_ID = 0x4A424C47  # "JBLG"

MIGRATIONS: tuple[tuple[str, ...], ...] = (
    (
        "CREATE TABLE destination (id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE)",
        """CREATE TABLE doi (
            id INTEGER PRIMARY KEY,
            destination INTEGER NOT NULL REFERENCES destination,
            doi TEXT NOT NULL COLLATE NOCASE,
            key TEXT NOT NULL,
            state TEXT NOT NULL,
            may_exist INTEGER NOT NULL DEFAULT 0,
            title TEXT NOT NULL DEFAULT '',
            url TEXT NOT NULL DEFAULT '',
            message TEXT NOT NULL DEFAULT '',
            absence TEXT NOT NULL DEFAULT '',
            signature TEXT NOT NULL DEFAULT '',
            marks TEXT NOT NULL DEFAULT '[]',
            researchers TEXT NOT NULL DEFAULT '[]',
            sent INTEGER REFERENCES version,
            accepted INTEGER REFERENCES version,
            digest BLOB,
            registered_at TEXT NOT NULL DEFAULT '',
            accepted_at TEXT NOT NULL DEFAULT '',
            updated_at TEXT NOT NULL,
            UNIQUE (destination, doi)
        )""",
        """CREATE TABLE source_key (
            destination INTEGER NOT NULL REFERENCES destination,
            key TEXT NOT NULL,
            doi INTEGER NOT NULL REFERENCES doi,
            PRIMARY KEY (destination, key)
        ) WITHOUT ROWID""",
        "CREATE INDEX source_key_of_doi ON source_key (doi)",
        """CREATE TABLE mark (
            mark TEXT NOT NULL,
            doi INTEGER NOT NULL REFERENCES doi,
            PRIMARY KEY (mark, doi)
        ) WITHOUT ROWID""",
        """CREATE TABLE version (
            id INTEGER PRIMARY KEY,
            digest BLOB NOT NULL,
            title TEXT NOT NULL,
            url TEXT NOT NULL,
            xml BLOB NOT NULL
        )""",
        """CREATE TABLE batch (
            id INTEGER PRIMARY KEY,
            destination INTEGER NOT NULL REFERENCES destination,
            asynchronous INTEGER NOT NULL,
            sent_at TEXT NOT NULL,
            exec_id TEXT NOT NULL DEFAULT '',
            is_queued INTEGER NOT NULL DEFAULT 0
        )""",
        "CREATE INDEX batch_queued ON batch (destination) WHERE is_queued",
        """CREATE TABLE reply (
            id INTEGER PRIMARY KEY,
            batch INTEGER NOT NULL REFERENCES batch,
            received_at TEXT NOT NULL,
            body TEXT NOT NULL
        )""",
        "CREATE INDEX reply_of_batch ON reply (batch)",
        """CREATE TABLE attempt (
            batch INTEGER NOT NULL REFERENCES batch,
            sequence INTEGER NOT NULL,
            doi INTEGER NOT NULL REFERENCES doi,
            version INTEGER NOT NULL REFERENCES version,
            state TEXT NOT NULL,
            message TEXT NOT NULL DEFAULT '',
            state_before TEXT NOT NULL,
            existed_before INTEGER NOT NULL,
            PRIMARY KEY (batch, sequence)
        ) WITHOUT ROWID""",
        "CREATE INDEX attempt_of_doi ON attempt (doi)",
    ),
)

VERSION = len(MIGRATIONS)
