from contextlib import closing
from functools import partial

import pytest
from flask import Flask
from jinja2 import FileSystemBytecodeCache
from support.browser import CHROMIUM, launched
from support.desk import EXPORT, FOUR, Visitor
from support.public_services import Services

from jalcbridge.configuration import Configuration
from jalcbridge.desk.server import serve
from jalcbridge.desk.session import Session
from jalcbridge.register.jalc.credentials import Credentials


@pytest.fixture(scope="session", autouse=True)
def _templates_compiled_once(tmp_path_factory):
    """Each test has an application of its own, and compiling its templates would be much of its cost."""
    cache = FileSystemBytecodeCache(str(tmp_path_factory.mktemp("templates")))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Flask, "jinja_environment", partial(Flask.jinja_environment, bytecode_cache=cache))
        yield


@pytest.fixture(autouse=True)
def _no_pause_between_look_ups(monkeypatch):
    """The desk's clock is the real one. The look-ups' own tests check their pace, on a false one."""
    monkeypatch.setattr("jalcbridge.register.jalc.lookup.keep_pace", lambda *_: 0)


@pytest.fixture
def services():
    """Stands in for JaLC, Crossref and the landing pages, inside this process."""
    services = Services(credentials=Credentials("staff", "hunter2"))
    with closing(services.sandbox):
        yield services


@pytest.fixture
def session(services):
    """A first run: no settings and no files."""
    with closing(Session(Configuration.load(), "en", transport=services)) as session:
        yield session


@pytest.fixture
def visitor(session):
    """At a desk that is set up and has a small export on it."""
    session.configuration.save(FOUR)
    session.read_settings()
    visitor = Visitor(session)
    visitor.drop(EXPORT)
    return visitor


@pytest.fixture(scope="module")
def browser():
    """One for a module: while Playwright runs, no other test could start an event loop."""
    if CHROMIUM is None:
        pytest.skip("Chromium is not on PATH")
    with launched() as browser:
        yield browser


@pytest.fixture
def page(session, browser):
    """Fails on any script error, breach of the page's own policy, or request to another address."""
    session.lang, faults = "ja", []
    with serve(session) as url, closing(browser.new_context(viewport={"width": 1366, "height": 768})) as context:
        page = context.new_page()
        page.on("pageerror", faults.append)
        page.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
        page.on("request", lambda sent: sent.url.startswith(url.partition("?")[0]) or faults.append(sent.url))
        page.on("dialog", lambda dialog: dialog.accept())
        page.goto(url)
        yield page
    assert faults == []
