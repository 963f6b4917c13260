"""The inbox, and the pages for looking after DOIs that exist."""

from flask import Flask

from jalcbridge.desk.pages.upkeep import backups, checking, fetching, home, inbox, night, report, revising

WITHOUT_STORE = ("upkeep", "backups")
"""The blueprints that work with no settings and no readable store, since a restore mends both."""


def register(app: Flask) -> None:
    app.jinja_env.globals.update(u=home.said, inbox_count=inbox.count, take_ready=home.take_ready)
    for module in (home, inbox, revising, backups, report, checking, fetching, night):
        app.register_blueprint(module.pages)
