"""The fictional works that staff can try the desk with, apart from their own store."""

from pathlib import Path

from jalcbridge.configuration import FILE_NAME, Configuration

PATH = Path(__file__).with_name("sample.jsonl")

_SETTINGS = {
    "prefix": "10.99999",
    "site_id": "SI/EXAMPLE.REPO",
    "publisher": "見本大学",
    "url_template": "https://repo.example.ac.jp/doi/{suffix}/",
}


def configuration_in(folder: Path) -> Configuration:
    """Return settings whose file, store and landing pages are all in the folder."""
    return Configuration(folder / FILE_NAME, dict(_SETTINGS))


def is_sample(path: Path) -> bool:
    """Return whether the file is the sample, whatever its name and its line ends."""
    if not path.is_file() or path.stat().st_size > 2 * PATH.stat().st_size:
        return False
    return path.read_bytes().split() == PATH.read_bytes().split()
