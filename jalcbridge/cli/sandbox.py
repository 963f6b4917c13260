"""`jalcbridge sandbox`: serve the stand-in for JaLC on loopback."""

import time
from contextlib import suppress
from pathlib import Path

import click

from jalcbridge.cli import options, terminal

_SECONDS = click.FloatRange(min=0)


@click.command(help="sandbox.help")
@click.option("--port", type=click.IntRange(0, 65535), default=8000, metavar="N", help="sandbox.port")
@click.option("--store", type=options.FILE, metavar="FILE", help="sandbox.store")
@click.option("--check-login", is_flag=True, help="sandbox.check-login")
@click.option("--queue-seconds", type=_SECONDS, default=0, metavar="N", help="sandbox.queue-seconds")
@click.option("--publish-seconds", type=_SECONDS, default=0, metavar="N", help="sandbox.publish-seconds")
@click.option("--update-status", type=click.IntRange(1, 2), default=1, metavar="N", help="sandbox.update-status")
def command(port: int, store: Path | None, check_login: bool, **behaviour: float) -> None:
    from jalcbridge.api.sandbox import serve_sandbox

    with serve_sandbox(store, port, check_login=check_login, **behaviour) as url, suppress(KeyboardInterrupt):
        terminal.echo(url)
        terminal.tell("sandbox.serving", url=url, err=True)
        while True:
            time.sleep(3600)
