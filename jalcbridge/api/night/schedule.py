"""The line that has cron or Task Scheduler start the nightly job, and the log that the task keeps."""

import re
import shlex
import subprocess
import sys
from pathlib import Path
from unicodedata import normalize

from jalcbridge.errors import SettingsError
from jalcbridge.messages import Lang
from jalcbridge.model.destination import Destination

_LONGEST_TASK = 261
_LOG = "nightly.log"
_TAIL_BYTES = 1 << 16


def schedule_line(
    config: Path, to: Destination | str, *, scheduler: str = "", at: str = "02:15", lang: Lang = "en"
) -> str:
    """Return a crontab line, or for `windows` a command for the Command Prompt. The default is this system's."""
    if not (time := re.fullmatch(r"([01]?[0-9]|2[0-3]):([0-5][0-9])", normalize("NFKC", at).strip())):
        raise SettingsError("night.bad-time", value=at)
    hour, minute, config = int(time[1]), int(time[2]), config.absolute()
    words = [sys.executable, "-m", "jalcbridge", "--lang", lang, "run", "--config", str(config)]
    words += ["--to", Destination.parse(to).name, "--yes"]
    if scheduler == "windows" or (not scheduler and sys.platform == "win32"):
        task = subprocess.list2cmdline([*words, "--log", str(config.with_name(_LOG))])
        if len(task) > _LONGEST_TASK:
            raise SettingsError("night.line-too-long", length=len(task))
        quoted, when = task.replace('"', '\\"'), f"/SC DAILY /ST {hour:02}:{minute:02}"
        return f'schtasks /Create /TN jalcbridge /TR "{quoted}" {when} /RU "%USERNAME%" /RP *'
    login = ". ./login.env && " if config.with_name("login.env").is_file() else ""
    command = f"cd {shlex.quote(str(config.parent))} && {login}{shlex.join(words)}"
    return f"{minute} {hour} * * * " + command.replace("%", "\\%")


def last_digest(config: Path) -> str:
    """Return the last digest in the log beside the settings file, or "" if there is none."""
    try:
        with config.with_name(_LOG).open("rb") as file:
            file.seek(max(0, file.seek(0, 2) - _TAIL_BYTES))
            tail = file.read().decode("utf-8-sig", errors="replace")
    except OSError:
        return ""
    return tail.replace("\r\n", "\n").strip().rpartition("\n\n")[2]
