import sqlite3
from contextlib import closing

import pytest

from jalcbridge.store.bloom_filter import BloomFilter


@pytest.mark.parametrize(("size", "is_read_at_once"), [(10, True), (5000, False)])
def test_it_never_denies_a_key_and_comes_to_deny_most_others(size, is_read_at_once):
    keys = [f"key {number}" for number in range(size)]
    with closing(sqlite3.connect(":memory:")) as connection:
        connection.execute("CREATE TABLE known (key)")
        connection.executemany("INSERT INTO known VALUES (?)", zip(keys))
        found = BloomFilter(connection, "SELECT key FROM known")
        found.add("added")
        others = [f"other {number}" for number in range(100)]
        assert all(map(found.may_hold, others)) != is_read_at_once
        assert all(map(found.may_hold, [*keys, *keys, "added"]))
        assert sum(map(found.may_hold, others)) < 10
