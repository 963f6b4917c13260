"""`run.py` and its launcher, in a folder with a Japanese name. A small stand-in project keeps pip off the network."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
LAUNCHER = "start-jalcbridge.bat"
PROJECT = '[build-system]\nrequires = []\nbuild-backend = "backend"\nbackend-path = ["."]\n'
BACKEND = """
import zipfile

def build_wheel(folder, config_settings=None, metadata_directory=None):
    name = "jalcbridge-0-py3-none-any.whl"
    with zipfile.ZipFile(f"{folder}/{name}", "w") as wheel:
        wheel.write("jalcbridge/__init__.py")
        wheel.write("jalcbridge/__main__.py")
        wheel.writestr("jalcbridge-0.dist-info/METADATA", "Metadata-Version: 2.1\\nName: jalcbridge\\nVersion: 0\\n")
        wheel.writestr("jalcbridge-0.dist-info/WHEEL", "Wheel-Version: 1.0\\nRoot-Is-Purelib: true\\n")
        wheel.writestr("jalcbridge-0.dist-info/RECORD", "")
    return name
"""
on_windows = pytest.mark.skipif(sys.platform != "win32", reason="the launcher is for Windows")


def release(checkout, name):
    (checkout / "jalcbridge/__main__.py").write_text(f"import sys; print({name!r}, *sys.argv[1:])")


def start(*command, **variables):
    env = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "PIP_"))}
    env |= {"PIP_NO_INDEX": "1", **variables}
    return subprocess.run(command, input=b"\n", capture_output=True, env=env, check=False)


def run_script(checkout):
    """Return what the program printed, and whether it was installed first."""
    result = start(sys.executable, checkout / "run.py", "status")
    assert result.returncode == 0, result.stderr
    return result.stdout.strip(), b"Installing" in result.stderr


def double_click(checkout, *folders_on_path):
    path = os.pathsep.join(map(str, (*folders_on_path, Path(os.environ["SYSTEMROOT"], "system32"))))
    return start(checkout / LAUNCHER, PATH=path)


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    folder = tmp_path_factory.mktemp("home") / "デスクトップ" / "表 (1)"
    for name in ("jalcbridge", "docs"):
        (folder / name).mkdir(parents=True)
    for name in ("run.py", LAUNCHER, "docs/install-python.txt"):
        shutil.copy(ROOT / name, folder / name)
    for name, text in {"pyproject.toml": PROJECT, "backend.py": BACKEND, "jalcbridge/__init__.py": ""}.items():
        (folder / name).write_text(text)
    release(folder, "first")
    assert run_script(folder) == (b"first status", True)
    return folder


def test_pulled_code_runs_at_once_with_or_without_the_script(checkout):
    release(checkout, "pulled since")
    python = checkout / ".venv" / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    assert start(python, "-m", "jalcbridge").stdout.strip() == b"pulled since"
    assert run_script(checkout) == (b"pulled since status", False)


def test_an_editable_install_that_stops_python_is_mended(checkout):
    release(checkout, "mended")
    (link,) = checkout.glob(".venv/**/jalcbridge.pth")
    link.rename(link.with_name("_jalcbridge.pth")).write_text(str(checkout), "utf-8")
    assert run_script(checkout) == (b"mended status", True)
    assert [path.read_bytes().isascii() for path in link.parent.glob("*jalcbridge.pth")] == [True]


@on_windows
def test_a_double_click_opens_the_desk(checkout):
    release(checkout, "double-clicked")
    result = double_click(checkout, Path(sys.executable).parent)
    assert (result.returncode, result.stdout.strip()) == (0, b"double-clicked review")


@on_windows
def test_without_python_a_double_click_says_what_to_do_in_both_languages(checkout, tmp_path):
    (tmp_path / "notepad.bat").write_text("@copy /b %1 shown.txt\n")
    result = double_click(checkout, tmp_path)
    assert (result.returncode, b"needs Python 3.11" in result.stdout) == (2, True)
    shown = (checkout / "shown.txt").read_text("utf-8-sig")
    assert ("needs Python 3.11" in shown, "Python 3.11 以降が必要です" in shown) == (True, True)


def test_the_launcher_is_ascii_with_windows_line_ends():
    content = (ROOT / LAUNCHER).read_bytes()
    assert (content.isascii(), content.count(b"\n")) == (True, content.count(b"\r\n"))
