from contextlib import closing

import pytest
from support.desk import EXPORT, FOUR, Visitor
from support.public_services import Services

from jalcbridge.configuration import Configuration
from jalcbridge.desk.session import Session
from jalcbridge.register.jalc.credentials import Credentials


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
