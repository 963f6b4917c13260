"""`jalcbridge init`."""

import click

from jalcbridge.cli import options, terminal
from jalcbridge.configuration import Configuration
from jalcbridge.errors import SettingsError
from jalcbridge.files import check_writable
from jalcbridge.settings import OF_DIRECT_DEPOSITS, WEKO, checked, required


@click.command(help="init.help")
@options.configuration
def command(configuration: Configuration) -> None:
    check_writable(configuration.path)
    answers = dict(configuration.overrides)
    is_new = not (configuration.stored or {"route", *OF_DIRECT_DEPOSITS} & answers.keys())
    if is_new and terminal.is_interactive():
        answers["route"] = _answer("route", "")
    route = checked("route", answers.get("route") or configuration.route)
    for name in required(route):
        if name not in answers:
            answers[name] = _answer(name, str(configuration.stored.get(name, "")))
    if not (configuration.stored or "scope" in answers) and terminal.is_interactive():
        answers["scope"] = _answer("scope", "ours")
    Configuration(configuration.path, configuration.stored, answers).settings()
    configuration.save(answers)
    terminal.tell("init.saved", path=configuration.path)
    terminal.tell("route.init-hint" if route == WEKO else "night.init-hint")
    terminal.tell("summary.next", step=terminal.text("route.next-init" if route == WEKO else "init.next"))


def _answer(name: str, current: str) -> object:
    """Ask until the answer is right."""
    terminal.echo(err=True)
    terminal.tell(f"setting.{name}-hint", err=True)
    while True:
        try:
            return checked(name, terminal.ask(f"setting.{name}", default=current or None))
        except SettingsError as error:
            terminal.complain(error.message(terminal.language()))
