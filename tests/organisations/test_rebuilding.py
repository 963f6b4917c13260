import shutil
from contextlib import closing

import pytest
from support.released import RELEASED
from support.ror import ror_id

from jalcbridge.authority.organisations import Organisations, rebuilding
from jalcbridge.authority.organisations.index import FILE_NAME, write_index
from jalcbridge.errors import OutputError

OLDER = RELEASED / "ror-index-1.sqlite"


@pytest.mark.parametrize("is_writable", [True, False])
def test_an_older_index_is_rebuilt_in_its_place_or_else_for_this_run(tmp_path, monkeypatch, is_writable):
    def write(organisations, folder):
        if folder == tmp_path and not is_writable:
            raise OutputError("organisations.unwritable", path=folder, cause="read-only")
        return write_index(organisations, folder)

    monkeypatch.setattr(rebuilding, "write_index", write)
    shutil.copy(OLDER, FILE_NAME)
    with closing(Organisations(tmp_path)) as organisations:
        found = organisations.find("Quillon Institute of Technology, Sampleton")
    assert (found.ror, found.aliases) == (ror_id(1), ("Quillon Tech",))
    assert ((tmp_path / FILE_NAME).read_bytes() != OLDER.read_bytes()) is is_writable
