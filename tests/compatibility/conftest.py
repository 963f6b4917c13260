import shutil

import pytest
from support.released import RELEASED, Jalc


@pytest.fixture
def installation(tmp_path, monkeypatch):
    """Run in a copy of the folder that the release left behind. Its inputs are one folder up."""
    folder = shutil.copytree(RELEASED, tmp_path / "released") / "installation"
    monkeypatch.chdir(folder)
    return folder


@pytest.fixture
def jalc():
    services = Jalc(2027)
    with services.sandbox:
        yield services
