"""`jalcbridge review`."""

import os
import sys
from contextlib import closing, suppress
from pathlib import Path
from threading import Thread

import click

from jalcbridge.cli import options, terminal
from jalcbridge.configuration import Configuration
from jalcbridge.model.destination import Destination
from jalcbridge.settings import checked

_WAKE_SECONDS = 0.5  # On Windows, Ctrl-C does not end a wait that has no time limit.


@click.command(help="review.help")
@click.argument("inputs", metavar="[INPUT]...", nargs=-1)
@click.option("--port", type=click.IntRange(0, 65535), metavar="N", default=0, help="review.port")
@click.option("--no-browser", is_flag=True, help="review.no-browser")
@click.option("--to", metavar="production|URL", default="production", help="review.to")
@options.configuration
def command(inputs: tuple[str, ...], port: int, no_browser: bool, to: str, configuration: Configuration) -> None:
    if (destination := Destination.parse(to)).is_sandbox:
        raise click.BadParameter(terminal.text("review.not-sandbox"), param_hint="--to")
    for name, value in configuration.overrides.items():
        checked(name, value)
    import webbrowser

    from jalcbridge.desk.intake import take_waiting
    from jalcbridge.desk.server import serve
    from jalcbridge.desk.session import Session

    with closing(Session(configuration, terminal.language(), destination)) as session:
        session.is_lang_settled = terminal.is_language_named()
        for each in inputs:
            if each == "-":
                session.inputs.add_copy("stdin", sys.stdin.buffer)
            else:
                session.inputs.add(Path(each), os.environ.get(options.ZIP_PASSWORD_VARIABLE, ""))
        session.start("job-reading", lambda _: take_waiting(session), then="/", otherwise="/files")
        with serve(session, port) as url, suppress(KeyboardInterrupt):
            terminal.tell("review.serving", url=url)
            if not no_browser:
                Thread(target=webbrowser.open, args=(url,), daemon=True).start()
            while not session.finished.wait(_WAKE_SECONDS):
                pass
    terminal.tell("review.closed")
