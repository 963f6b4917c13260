"""Install jalcbridge into `.venv` beside this file, once, and run it. Needs only Python 3.11 or later.

python run.py example     take an export and a PDF from examples/ to pages and rehearsed DOIs, in out/
python run.py test        run the tests (further arguments go to pytest)
python run.py install     only install (further arguments name extras, such as lint)
python run.py review      or any other jalcbridge command
"""

import hashlib
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
JALCBRIDGE = (PYTHON, "-P", "-m", "jalcbridge")
EXAMPLE_STEPS = (
    ("add", "examples/researchmap.jsonl"),
    ("attach", "examples/talk.pdf", "--version=NA", "--licence=CC-BY-4.0"),
    ("convert", "-o", "out/example.xml", "--report=out/convert.jsonl"),
    ("site", "-o", "out/site"),
    ("deposit", "--to=sandbox", "--report=out/deposit.jsonl"),
)
EXAMPLE_SETTINGS = (
    "--prefix=10.99999",
    "--site-id=SI/EXAMPLE.REPO",
    "--url-template=https://repo.example.ac.jp/doi/{suffix}/",
    "--publisher=見本大学",
    "--ledger=out/jalcbridge.sqlite",
)


def call(*command, **options):
    """Run a program to its end. Ctrl-C reaches it too, and it says what that means."""
    with subprocess.Popen([str(part) for part in command], **options) as process:
        signal.signal(signal.SIGTERM, lambda *_: process.terminate())
        while True:
            try:
                return process.wait()
            except KeyboardInterrupt:
                continue


def stop(english, japanese):
    print(english, japanese, sep="\n", file=sys.stderr)
    sys.exit(2)


def has_python():
    """Return whether `.venv` has an interpreter. It loses it when the Python that made it is uninstalled."""
    try:
        lines = (VENV / "pyvenv.cfg").read_text(encoding="utf-8").splitlines()
    except (OSError, UnicodeError):
        return False
    return PYTHON.exists() and all(Path(line[7:]).is_dir() for line in lines if line.startswith("home = "))


def site_packages():
    return list(VENV.glob("Lib/site-packages" if os.name == "nt" else "lib/python*/site-packages"))


def links():
    """Return the `.pth` files that lead to this checkout: ours, or those of `pip install --editable`."""
    return [path for folder in site_packages() for path in folder.glob("*jalcbridge.pth")]


def link_checkout():
    """Put this checkout in the place of the copy that pip installed, so that a `git pull` takes effect at once.

    The path is relative, and so ASCII. An editable install writes it in full in UTF-8, which Python before 3.12.4
    reads in the code page: in a folder with a Japanese name, Python then fails to start.
    """
    for folder in site_packages():
        if (folder / "jalcbridge").exists():
            shutil.rmtree(folder / "jalcbridge")
        (folder / "jalcbridge.pth").write_text(os.path.relpath(ROOT, folder.resolve()) + "\n", encoding="ascii")


def make_venv():
    has_pip = has_python() and call(PYTHON, "-c", "import pip", stderr=subprocess.DEVNULL) == 0
    if not has_pip and call(sys.executable, "-m", "venv", "--clear", VENV):
        stop(
            f"Python could not make {VENV}. On Debian or Ubuntu, install python3-venv.",
            f"{VENV} を作成できませんでした。Debian や Ubuntu では python3-venv をインストールしてください。",
        )


def install(*extras):
    """Install the dependencies, unless `pyproject.toml` and the folder's place are as they were the last time."""
    stamps = [VENV / "installed.txt", *(VENV / f"installed[{extra}].txt" for extra in extras)]
    state = hashlib.sha256(os.fsencode(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    is_current = all(stamp.exists() and stamp.read_text(encoding="ascii") == state for stamp in stamps)
    if is_current and has_python() and {path.name for path in links()} == {"jalcbridge.pth"}:
        return
    for path in links():
        path.unlink()
    print("Installing into .venv ... / .venv にインストールしています ...", file=sys.stderr, flush=True)
    make_venv()
    pip = (PYTHON, "-m", "pip", "install", "-qq", "--disable-pip-version-check")
    wanted = f".[{','.join(extras)}]" if extras else "."
    if call(*pip, wanted, cwd=ROOT, stdin=subprocess.DEVNULL, stdout=sys.stderr):
        stop(
            "The installation failed. Check the network (behind a proxy, set HTTPS_PROXY) and run this again.",
            "インストールに失敗しました。ネットワーク（プロキシがある場合は HTTPS_PROXY）を確認してください。",
        )
    link_checkout()
    for stamp in stamps:
        stamp.write_text(state, encoding="ascii")


def example():
    (ROOT / "out").mkdir(exist_ok=True)
    for step in EXAMPLE_STEPS:
        print("\n> jalcbridge", *step, flush=True)
        if (status := call(*JALCBRIDGE, *step, *EXAMPLE_SETTINGS, cwd=ROOT)) not in (0, 1):
            break
    return status


def main(args):
    sys.stderr.reconfigure(errors="backslashreplace")
    if sys.version_info < (3, 11):  # noqa: UP036
        stop("jalcbridge needs Python 3.11 or later.", "jalcbridge には Python 3.11 以降が必要です。")
    if not args:
        print(__doc__)
        return 0
    if args[0] == "install":
        install(*args[1:])
        return 0
    if args[0] == "test":
        install("test")
        return call(PYTHON, "-m", "pytest", *args[1:], cwd=ROOT)
    install()
    return example() if args == ["example"] else call(*JALCBRIDGE, *args)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
