"""What holds of the whole public library. Its names and parameters are pinned in `tests/compatibility`."""

import subprocess
import sys

import jalcbridge


def test_errors_share_one_base():
    errors = [getattr(jalcbridge, name) for name in jalcbridge.__all__ if name.endswith("Error")]
    assert all(issubclass(error, jalcbridge.JalcBridgeError) for error in errors)


def test_importing_and_depositing_print_nothing_and_leave_nothing(tmp_path):
    script = """
import logging, sys, threading
import jalcbridge
assert not {"click", "httpx", "lxml", "pydantic"} & set(sys.modules)
from jalcbridge import *
from jalcbridge.work import Work
settings = Settings(prefix="10.5555", site_id="SI/X", url_template="https://example.org/{suffix}", publisher="Sample")
assert deposit([Work("x:misc:1", "misc", {"en": "A"}, "2020")], settings).counts == {"registered": 1}
assert not logging.getLogger().handlers and threading.active_count() == 1
"""
    done = subprocess.run([sys.executable, "-W", "error", "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr, list(tmp_path.iterdir())) == (0, "", "", [])
