"""The store's format. A change to it is a new step at the end of `MIGRATIONS`; no step is ever edited."""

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
    (
        "CREATE TABLE setting (name TEXT PRIMARY KEY, value) WITHOUT ROWID",
        # The ledger
        "ALTER TABLE doi ADD is_due INTEGER NOT NULL DEFAULT 0",
        "ALTER TABLE doi ADD floor INTEGER REFERENCES version",
        "ALTER TABLE doi ADD floor_signature TEXT NOT NULL DEFAULT ''",
        """UPDATE doi SET floor = coalesce(accepted, sent), floor_signature = signature
        WHERE may_exist AND absence != 'not-public'""",
        "CREATE INDEX doi_floored ON doi (destination) WHERE floor NOT NULL",
        "CREATE INDEX doi_due ON doi (destination) WHERE is_due",
        "CREATE INDEX doi_by_key ON doi (key)",
        "CREATE INDEX doi_unknown ON doi (id) WHERE state = 'unknown'",
        # An earlier release last sent it, and no deposit has brought it up to date since.
        "ALTER TABLE doi ADD is_of_earlier_release INTEGER NOT NULL DEFAULT 0",
        "UPDATE doi SET is_of_earlier_release = 1 WHERE accepted NOT NULL",
        "CREATE INDEX doi_of_earlier_release ON doi (id) WHERE is_of_earlier_release",
        # The last check of each DOI. It holds findings' IDs, and none of a work's values.
        """CREATE TABLE verification (
            doi INTEGER PRIMARY KEY REFERENCES doi,
            standing TEXT NOT NULL, findings TEXT NOT NULL, since TEXT NOT NULL, checked_at TEXT NOT NULL
        )""",
        # Hashes of the troubles that the night's digest has already told of.
        "CREATE TABLE told (destination TEXT, mark BLOB, PRIMARY KEY (destination, mark)) WITHOUT ROWID",
        # The inbox. `absence_turn` counts the changes of `absence`, so that an answer holds for one of them only.
        "ALTER TABLE doi ADD absence_turn INTEGER NOT NULL DEFAULT 0",
        "CREATE INDEX doi_absent ON doi (id) WHERE absence != ''",
        "CREATE INDEX doi_rejected ON doi (id) WHERE state = 'rejected'",
        # JaLC has a version that the ledger never sent. `restored` is the version that the ledger had, or 0 for none.
        # `held_back` is the digest of an update that would undo JaLC's, and `held_fields` names what it would undo.
        "ALTER TABLE doi ADD restored INTEGER",
        "ALTER TABLE doi ADD held_back TEXT NOT NULL DEFAULT ''",
        "ALTER TABLE doi ADD held_fields TEXT NOT NULL DEFAULT ''",
        "CREATE INDEX doi_restored ON doi (destination) WHERE restored NOT NULL",
        # The decisions
        """CREATE TABLE decision (
            key TEXT NOT NULL,
            what TEXT NOT NULL,
            value TEXT NOT NULL,
            was TEXT,
            about TEXT NOT NULL DEFAULT '',
            cell TEXT NOT NULL DEFAULT '',
            id INTEGER PRIMARY KEY AUTOINCREMENT,
            batch INTEGER NOT NULL,
            who TEXT NOT NULL DEFAULT '',
            at TEXT NOT NULL DEFAULT '',
            why TEXT NOT NULL DEFAULT '',
            sheet TEXT NOT NULL DEFAULT '',
            undone_at TEXT NOT NULL DEFAULT '',
            undone_by TEXT NOT NULL DEFAULT ''
        )""",
        # From corrections store 1: the digest of each value that a cell had, and the revision that overruled it, or 0.
        """CREATE TABLE cell_history (
            key TEXT, name TEXT, cell TEXT, overruled INTEGER NOT NULL, PRIMARY KEY (key, name, cell)
        )""",
        # The copy `key` was edited into the work `became`, so its decisions up to `decision` stay with `other`.
        "CREATE TABLE parting (key TEXT, other TEXT, became TEXT, decision INTEGER)",
        # Attached files. One that waits has no key. `is_embargoed` is 1 until a run has noted the embargo's end.
        """CREATE TABLE attachment (
            id INTEGER PRIMARY KEY AUTOINCREMENT, key TEXT NOT NULL, checksum TEXT NOT NULL, name TEXT NOT NULL,
            size INTEGER NOT NULL, media_type TEXT NOT NULL, version TEXT NOT NULL, licence TEXT NOT NULL,
            embargo TEXT NOT NULL, doubt TEXT NOT NULL, candidates TEXT NOT NULL, matched_by TEXT NOT NULL,
            changed_at TEXT NOT NULL, changed_by TEXT NOT NULL, is_embargoed INTEGER NOT NULL
        )""",
        "CREATE INDEX attachment_by_key ON attachment (key)",
        "CREATE INDEX attachment_by_checksum ON attachment (checksum)",
        "CREATE INDEX attachment_embargoed ON attachment (embargo) WHERE is_embargoed",
        # The catalogue
        "CREATE TABLE intake (id INTEGER PRIMARY KEY, at TEXT NOT NULL, last_decision INTEGER)",
        """CREATE TABLE delivery (
            id INTEGER PRIMARY KEY AUTOINCREMENT,
            name TEXT NOT NULL,
            digest BLOB,
            dated REAL NOT NULL,
            last_dated REAL NOT NULL DEFAULT 0, -- The latest date of a file with the same bytes.
            first_intake INTEGER NOT NULL REFERENCES intake,
            last_intake INTEGER NOT NULL REFERENCES intake,
            counts BLOB,
            notices BLOB
        )""",
        "CREATE INDEX delivery_by_digest ON delivery (digest)",
        """CREATE TABLE item (
            id INTEGER PRIMARY KEY,
            key TEXT NOT NULL,
            kind INTEGER NOT NULL DEFAULT 0,
            found_in TEXT NOT NULL DEFAULT '',
            presence INTEGER NOT NULL,
            is_former INTEGER NOT NULL DEFAULT 0,
            is_confirmed INTEGER NOT NULL DEFAULT 0,
            has_left INTEGER NOT NULL DEFAULT 0,
            is_trimmed INTEGER NOT NULL DEFAULT 0,
            owner TEXT NOT NULL DEFAULT '',
            modified TEXT NOT NULL DEFAULT '',
            deliveries TEXT NOT NULL DEFAULT '[]',
            first_intake INTEGER NOT NULL DEFAULT 0,
            last_intake INTEGER NOT NULL DEFAULT 0,
            edited INTEGER NOT NULL DEFAULT 0,
            origin TEXT NOT NULL DEFAULT '',
            dispute BLOB,
            data BLOB,
            raw BLOB
        )""",
        "CREATE INDEX item_by_key ON item (key)",
        "CREATE INDEX item_disputed ON item (key) WHERE dispute NOT NULL",
        "CREATE INDEX posts_by_owner ON item (owner) WHERE kind = 2",
        """CREATE TABLE pair (
            key TEXT, other TEXT, likeness INTEGER NOT NULL, tie INTEGER NOT NULL, PRIMARY KEY (key, other)
        ) WITHOUT ROWID""",
        # The keys under which a file had another work, with the warning that their records carry.
        """CREATE TABLE refusal (
            key TEXT PRIMARY KEY, delivery INTEGER NOT NULL REFERENCES delivery, warning BLOB NOT NULL
        ) WITHOUT ROWID""",
        "CREATE TABLE leaver (owner TEXT PRIMARY KEY, delivery INTEGER NOT NULL REFERENCES delivery) WITHOUT ROWID",
        "CREATE TABLE covered (owner TEXT PRIMARY KEY, delivery INTEGER NOT NULL) WITHOUT ROWID",
        "CREATE TABLE touch (key TEXT PRIMARY KEY, intake INTEGER NOT NULL REFERENCES intake) WITHOUT ROWID",
        "CREATE INDEX touch_by_intake ON touch (intake)",
        # The keys of the works that went into a WEKO package, and the package that asked for each one's DOI
        """CREATE TABLE package (
            id TEXT PRIMARY KEY, name TEXT NOT NULL, exported_at TEXT NOT NULL, works TEXT NOT NULL,
            is_void INTEGER NOT NULL
        )""",
        """CREATE TABLE exported (
            key TEXT, package TEXT, asks_for_doi INTEGER NOT NULL, PRIMARY KEY (key, package)
        ) WITHOUT ROWID""",
        # What is derived from the catalogue's items, and can be made again
        "CREATE TABLE tidied (id INTEGER PRIMARY KEY REFERENCES item, date TEXT NOT NULL, data BLOB)",
        "CREATE TABLE blocking (mark INTEGER, item INTEGER, PRIMARY KEY (mark, item)) WITHOUT ROWID",
        "CREATE TABLE dependency (label INTEGER, item INTEGER, PRIMARY KEY (label, item)) WITHOUT ROWID",
        "CREATE TABLE alias (item INTEGER, alias TEXT, key TEXT, PRIMARY KEY (item, alias)) WITHOUT ROWID",
        "CREATE INDEX alias_by_alias ON alias (alias, key)",
        "CREATE INDEX alias_by_key ON alias (key, alias)",
        """CREATE TABLE output (
            item INTEGER, project TEXT, output TEXT, PRIMARY KEY (item, project, output)
        ) WITHOUT ROWID""",
        "CREATE INDEX output_by_project ON output (project)",
        "CREATE INDEX output_by_output ON output (output)",
        "CREATE TABLE own_doi (doi TEXT COLLATE NOCASE, key TEXT, item INTEGER PRIMARY KEY)",
        "CREATE INDEX own_doi_by_doi ON own_doi (doi)",
        # The keys that a repository's item says it is the work of.
        "CREATE TABLE same_as (item INTEGER, named TEXT, key TEXT, PRIMARY KEY (item, named)) WITHOUT ROWID",
        # What each standing record says of its venue's publisher.
        """CREATE TABLE venue_publisher (
            venue TEXT, statement BLOB, item INTEGER, key TEXT NOT NULL, PRIMARY KEY (venue, statement, item)
        ) WITHOUT ROWID""",
        "CREATE INDEX venue_publisher_by_item ON venue_publisher (item)",
        """CREATE TABLE name_division (
            name TEXT, rank INTEGER, family TEXT, person TEXT, works INTEGER, PRIMARY KEY (name, rank, family, person)
        ) WITHOUT ROWID""",
        "CREATE INDEX name_division_by_person ON name_division (person) WHERE person != ''",
        "CREATE TABLE person_alias (alias TEXT, key TEXT, PRIMARY KEY (alias, key)) WITHOUT ROWID",
        "CREATE INDEX person_alias_by_key ON person_alias (key)",
        "CREATE TABLE person_label (label TEXT, key TEXT, PRIMARY KEY (label, key)) WITHOUT ROWID",
        "CREATE INDEX person_label_by_key ON person_label (key)",
        # The desk's list. A change deletes the rows that it touches, so that none outlives its record's being public.
        """CREATE TABLE list_row (
            id INTEGER PRIMARY KEY, key TEXT UNIQUE, need, outcome, type, date, held, corrected, orcid, ror, funding,
            approved, title, people, doi, causes, words
        )""",
        "CREATE INDEX list_tally ON list_row (outcome, type, held, orcid, ror, funding)",
        "CREATE INDEX list_by_need ON list_row (need)",
        "CREATE INDEX list_by_date ON list_row (date)",
        "CREATE INDEX list_by_title ON list_row (title)",
        "CREATE TABLE list_cause (cause, record, subject, outcome, PRIMARY KEY (cause, record, subject)) WITHOUT ROWID",
        "CREATE INDEX list_cause_of_record ON list_cause (record)",
        "CREATE TABLE list_facet (facet, value, record, label, PRIMARY KEY (facet, value, record)) WITHOUT ROWID",
        "CREATE INDEX list_facet_of_record ON list_facet (record)",
        "CREATE TABLE list_stale (key TEXT PRIMARY KEY, is_urgent INTEGER NOT NULL DEFAULT 0) WITHOUT ROWID",
        "CREATE INDEX list_urgent ON list_stale (is_urgent) WHERE is_urgent",
        """CREATE TRIGGER list_follows_touch AFTER INSERT ON touch BEGIN
            DELETE FROM list_cause WHERE record = (SELECT id FROM list_row WHERE key = new.key);
            DELETE FROM list_facet WHERE record = (SELECT id FROM list_row WHERE key = new.key);
            DELETE FROM list_row WHERE key = new.key;
        END""",
    ),
)

VERSION = len(MIGRATIONS)
