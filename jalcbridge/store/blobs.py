"""The folder beside the store in which each attached file lies under its checksum."""

import os
from collections.abc import Iterable
from contextlib import suppress
from hashlib import file_digest, sha256
from pathlib import Path

from jalcbridge.files import as_output_error, part_file

FOLDER_NAME = "jalcbridge-files"


class Blobs:
    def __init__(self, store: Path) -> None:
        self.folder = store.absolute().with_name(FOLDER_NAME)

    def path(self, checksum: str) -> Path:
        return self.folder / checksum[:2] / checksum

    def put(self, chunks: Iterable[bytes]) -> tuple[str, bool]:
        """Store the bytes, and return their checksum and whether they are new. A damaged copy is replaced."""
        digest = sha256()
        with as_output_error(self.folder):
            self.folder.mkdir(parents=True, exist_ok=True)
            with part_file(self.folder) as part:
                with part.open("wb") as file:
                    for chunk in chunks:
                        digest.update(chunk)
                        file.write(chunk)
                    file.flush()
                    os.fsync(file.fileno())
                target = self.path(checksum := digest.hexdigest())
                is_new = not target.exists()
                if not is_intact(target, checksum):
                    target.parent.mkdir(exist_ok=True)
                    part.replace(target)
        return checksum, is_new

    def remove(self, checksum: str) -> None:
        with as_output_error(self.path(checksum)):
            self.path(checksum).unlink(missing_ok=True)
        with suppress(OSError):
            self.path(checksum).parent.rmdir()


def is_intact(path: Path, checksum: str) -> bool:
    """Return whether the file can be read and has this checksum."""
    try:
        with path.open("rb") as file:
            return file_digest(file, "sha256").hexdigest() == checksum
    except OSError:
        return False
