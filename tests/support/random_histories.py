"""Random histories: researchers change the `World`, staff hand in files, and the rules are checked after every run.

To add a step, write a function of the `History` and mark it `@change` or `@run`. It returns a line for the log, or
nothing if it can't be taken now. To add a rule, write a function of the `History` and the `Run`, and mark it `@rule`.
"""

from contextlib import closing, suppress
from dataclasses import dataclass, field
from pathlib import Path
from random import Random

from support.histories import APPROVED, NAMES, ORCIDS, PERMALINKS, Office, as_lines, as_table, codes, said, title_in
from support.random_decisions import Staff
from support.truth import Entry, Knowledge, World

import jalcbridge

RUNS = 5
TYPES = ["presentations", "works"]
CHANGES, RUN_STEPS, RULES = {}, {}, []
HAS_CATALOGUE = hasattr(jalcbridge, "add")


class BrokenRuleError(AssertionError):
    def __init__(self, rule, detail, log):
        super().__init__("\n  ".join([f"{rule}: {detail}", *log]))
        self.rule = rule


@dataclass
class Download:
    path: Path
    content: bytes
    day: int
    items: list
    is_table: bool


@dataclass
class Run:
    """What a run reported and sent, and what JaLC held before and after. `asked` is what it had to deal with."""

    before: dict
    after: dict
    report: dict = field(default_factory=dict)
    sent: list = field(default_factory=list)
    asked: list = field(default_factory=list)


class History:
    def __init__(self, seed, office):
        self.random, self.office = Random(seed), office
        self.world, self.known = World(self.random), Knowledge()
        self.staff = Staff(seed, self)
        self.log, self.downloads = [], []
        self.ever_sent = ""
        self.copies = {}
        """For each DOI, the keys that the files have shown to be its work."""
        self.doubtful = set()
        """The works that one researcher has been seen to list under two titles, which makes them two."""
        self.is_behind = False
        """Whether JaLC may lack something that was handed in: after a filter, a lost reply or `add`."""

    def play(self):
        new_work(self)
        new_copy(self)
        self.log += [f"at first {each}" for each in self.world.entries()]
        if self.random.random() < 0.3:
            self.log.append(hide_or_show_fact(self))
        for _ in range(RUNS):
            self._take(RUN_STEPS)
            for _ in range(self.random.randrange(1, 4)):
                self._take(CHANGES)
        self._take(RUN_STEPS)
        if HAS_CATALOGUE:
            whole_catalogue(self)

    def _take(self, steps):
        while not (line := self.random.choices(list(steps), list(steps.values()))[0](self)):
            pass
        if isinstance(line, str):
            self.log.append(line)

    def settings(self, **filters):
        return self.office.settings(**{"types": TYPES} | filters)

    def some_entry(self):
        return self.random.choice(self.world.entries())

    def download(self, form="whole"):
        """Save some researchers' records as they are now: `whole`, as a `table`, `cut` short or a `sample` of them."""
        items = self.world.download(self.random.choice(["AB", "BA", "A", "B"] if self.downloads else ["AB"]))
        rest = b""
        if form == "table":
            items = [each for each in items if each.kind == "presentations"]
        elif form == "sample":
            items = self.random.sample(items, self.random.randrange(1, 4))
        elif form == "cut":
            end = self.random.randrange(2, len(items))
            items, rest = items[:end], as_lines([items[end].record()])[: self.random.choice([0, 30])]
        if not items:
            return self.download()
        is_table = form == "table"
        content = (as_table if is_table else as_lines)(each.record() for each in items) + rest
        path = self.office.save(f"{len(self.downloads)}.{'csv' if is_table else 'jsonl'}", content)
        self.downloads.append(Download(path, content, self.office.day, items, is_table))
        keys = " ".join(each.key.removeprefix("researchmap:") for each in items)
        self.log.append(f"save {path.name} ({form}): {keys}")
        return self.downloads[-1]

    def deposit(self, *downloads, complete=False, lost=None, **filters):
        """Deposit the files, or with none the whole catalogue. Check the rules, then deposit the same again."""
        self.staff.decide()
        paths = [each.path for each in downloads] or None
        names = [each.path.name for each in downloads]
        self.log.append(f"DEPOSIT {names or 'the catalogue'} {complete=} {lost=} {filters}")
        news = [self.known.take(each, complete=complete) for each in downloads]
        self.is_behind = bool(lost or (filters and any(news)) or (self.is_behind and downloads))
        settings = self.settings(**filters)
        before, report = self.office.registered(), {}
        if lost:
            self.office.jalc.sandbox.fail(lost["kind"], times=None, stored=lost["stored"])
        with suppress(*[jalcbridge.ServiceError] if lost else []):
            report = self.office.deposit(paths, settings, complete=complete)
        self.office.jalc.sandbox.recover()
        asked = [item for each in downloads for item in each.items] if downloads else self.known.entries()
        self.check(Run(before, self.office.registered(), report, self.office.sent(), [] if lost or filters else asked))
        if not lost:
            self.office.deposit(paths, settings, complete=complete)
            if sent := self.office.sent():
                raise BrokenRuleError("same_input_sends_nothing", [title_in(xml) for xml in sent], self.log)
        return True

    def check(self, run):
        works = [each for each in run.report.values() if each.key in self.known.items]
        self.log += [f"    {each.key} {each.outcome} {each.doi or ''} {_codes(each)}" for each in works]
        self.log += [f"    sent {title_in(xml)}" for xml in run.sent]
        self.ever_sent += "".join(run.sent)
        self._follow_copies(run.before)
        for each in RULES:
            if detail := next(each(self, run), None):
                raise BrokenRuleError(each.__name__, detail, self.log)
        self._follow_copies(run.after)

    def _follow_copies(self, registered):
        """Drop the copies that have become other works, and add those that have a title of the DOI's work."""
        entries = self.known.entries()
        titles = {}
        for each in entries:
            if titles.setdefault((each.work, each.owner), each.title) != each.title:
                self.doubtful.add(each.work)
        for doi, xml in registered.items():
            work = self.work_in(xml)
            self.copies[doi] = {key for key in self.copies.get(doi, ()) if self.known.items[key].work == work}
        for doi, xml in registered.items():
            taken = set().union(*self.copies.values())
            titles = {title_in(xml), *(each.title for each in self.copies_of(doi, xml))}
            self.copies[doi] |= {each.key for each in entries if each.title in titles and each.key not in taken}

    def work_in(self, xml):
        return self.world.work_of_title[title_in(xml)]

    def copies_of(self, doi, xml):
        work = self.work_in(xml)
        return [each for each in self.known.entries() if each.key in self.copies.get(doi, ()) and each.work == work]

    def live(self, run):
        """Yield each DOI that had a record before the run and surely has a public copy, with those copies."""
        for doi, xml in run.before.items():
            copies = [each for each in self.copies_of(doi, xml) if each.key not in self.known.unsure]
            if copies and self.work_in(xml) not in self.doubtful:
                yield doi, copies


def _codes(record):
    return " ".join(sorted(codes(record) - {*APPROVED, "institution-unidentified"}))


def play(seed, folder):
    """Play the history of that seed in an empty folder, and return it. Raise `BrokenRuleError` with its steps."""
    with closing(Office(folder)) as office:
        history = History(seed, office)
        try:
            history.play()
        except BrokenRuleError:
            raise
        except Exception as error:
            error.add_note("\n  ".join(history.log))
            raise
    return history


def _step(steps, weight):
    def mark(function):
        steps[function] = weight
        return function

    return mark


def change(weight):
    return _step(CHANGES, weight)


def run(weight):
    return _step(RUN_STEPS, weight)


def rule(function):
    RULES.append(function)
    return function


# What researchers do.


@change(2)
def new_work(history):
    world, owner = history.world, history.random.choice("AB")
    draft = Entry(0, owner, world.serial(), world.words(3), tuple(NAMES.values()), world.date(), "")
    return f"new work {world.enter(draft)}"


@change(3)
def new_copy(history):
    entry = history.some_entry()
    if len(history.world.entries(entry.work)) > 1 or entry.work in history.world.moved:
        return None
    return f"copy {history.world.enter(entry, owner='B' if entry.owner == 'A' else 'A', public=True)}"


@change(3)
def edit(history):
    world = history.world
    title = {"title": world.words(history.random.randrange(2, 5))}
    changes = history.random.choice([title, title, title | {"date": world.date()}, {"abstract": world.words(2)}])
    return f"edit {world.put(history.some_entry(), **changes).key} {changes}"


@change(2)
def new_key(history):
    entry = history.world.items.pop(history.some_entry().key)
    return f"enter {entry.key} again as {history.world.enter(entry).key}"


@change(2)
def move_to_another_type(history):
    world, entry = history.world, history.some_entry()
    if len(world.entries(entry.work)) > 1:
        return None
    del world.items[entry.key]
    world.moved.add(entry.work)
    [kind] = set(TYPES) - {entry.kind}
    return f"move {entry.key} to {world.enter(entry, kind=kind).key}"


@change(1)
def delete(history):
    if len(history.world.entries()) == 1:
        return None
    return f"delete {history.world.items.pop(history.some_entry().key).key}"


@change(2)
def edit_into_another_work(history):
    world, entry = history.world, history.some_entry()
    people = tuple(world.stranger() for _ in range(2))
    date = f"{int(entry.date[:4]) % 7 + 1991}{world.date()[4:]}"
    changes = {"work": world.serial(), "title": world.words(3), "people": people, "date": date}
    return f"part {world.put(entry, abstract=world.words(2), **changes)}"


@change(3)
def hide_or_show_entry(history):
    entry = history.some_entry()
    return f"{'hide' if entry.public else 'show'} {history.world.put(entry, public=not entry.public).key}"


@change(3)
def hide_or_show_fact(history):
    fact = history.random.choice([each for each in history.world.items.values() if not isinstance(each, Entry)])
    return f"{'hide' if fact.public else 'show'} {history.world.put(fact, public=not fact.public).key}"


@change(2)
def download_for_later(history):
    return history.download(history.random.choice(["whole", "whole", "table"]))


# What staff do.


@run(4)
def fresh(history):
    return history.deposit(history.download())


@run(2)
def fresh_and_complete(history):
    return history.deposit(history.download(), complete=True)


@run(4)
def partial(history):
    return history.downloads and history.deposit(history.download(history.random.choice(["table", "cut", "sample"])))


@run(2)
def old(history):
    return history.downloads and history.deposit(history.random.choice(history.downloads))


@run(1)
def old_and_fresh(history):
    if not history.downloads:
        return None
    return history.deposit(*history.random.sample([history.random.choice(history.downloads), history.download()], 2))


@run(2)
def filtered(history):
    researcher = PERMALINKS[history.random.choice("AB")]
    choices = [{"types": ["presentations"]}, {"types": ["works"]}, {"since": "2015"}, {"researchers": [researcher]}]
    return history.downloads and history.deposit(history.download(), **history.random.choice(choices))


@run(1)
def lost_reply(history):
    download, was_behind = history.download(), history.is_behind
    kind = history.random.choice(["drop", "timeout", "cut", "server-error"])
    history.deposit(download, lost={"kind": kind, "stored": history.random.random() < 0.7})
    if history.random.random() < 0.5:
        history.is_behind = was_behind
        history.deposit(download)
    return True


@run(2)
def add_then_deposit(history):
    if not HAS_CATALOGUE:
        return None
    form = history.random.choice(["whole", "whole", "table", "sample"])
    download, complete = history.download(form), form == "whole" and history.random.random() < 0.5
    history.log.append(f"ADD {download.path.name} {complete=}")
    history.known.take(download, complete=complete)
    history.is_behind = True
    before, uploads = history.office.registered(), len(history.office.jalc.uploads)
    jalcbridge.add([download.path], history.settings(), complete=complete)
    assert len(history.office.jalc.uploads) == uploads
    history.check(Run(before, history.office.registered()))
    return history.deposit()


@run(1)
def whole_catalogue(history):
    return HAS_CATALOGUE and history.known.items and history.deposit()


# What must hold after every run. Each yields what is wrong.


@rule
def doi_keeps_its_work(history, run):
    for doi, xml in run.before.items():
        if history.work_in(xml) != history.work_in(run.after[doi]):
            yield f"{doi} was {title_in(xml)!r} and is {title_in(run.after[doi])!r}"


@rule
def one_doi_a_work(history, run):
    """A second DOI is no fault where the files never showed the two to be one work."""
    for new in sorted(run.after.keys() - run.before.keys()):
        title = title_in(run.after[new])
        for doi, xml in run.after.items():
            titles = {title_in(xml)}
            if doi in run.before and history.work_in(xml) not in history.doubtful:
                titles |= {title_in(run.before[doi]), *(each.title for each in history.copies_of(doi, xml))}
            if doi != new and title in titles:
                yield f"{new} is a second DOI for the work of {doi}"


@rule
def nothing_private_is_sent(history, run):
    for secret in sorted(history.known.secrets()):
        # An update that takes one value off a withdrawn work's record repeats its title.
        if any(secret in xml and title_in(xml) not in _withdrawn_titles(history, run, secret) for xml in run.sent):
            yield secret


def _withdrawn_titles(history, run, secret):
    live = {doi for doi, _ in history.live(run)}
    return {title_in(xml) for doi, xml in run.before.items() if doi not in live and title_in(xml) == secret}


@rule
def nothing_private_stays_registered(history, run):
    for doi, _ in [] if history.is_behind else history.live(run):
        yield from (f"{doi} has {each}" for each in sorted(history.known.secrets()) if each in run.after[doi])


@rule
def nothing_private_is_reported(history, run):
    text = said(run.report.values())
    # A finding may name the DOI's record as JaLC shows it, and a change tells the title that it replaces.
    titles = {title_in(xml) for xml in (*run.before.values(), *run.after.values())}
    yield from (each for each in sorted(history.known.secrets() - titles) if each in text)


@rule
def nothing_private_is_stored(history, run):
    """What was never sent is not even in a free page. A hidden identifier stays only in the XML that was sent."""
    stored = history.office.stored()
    for secret in sorted(history.known.secrets()):
        if secret not in history.ever_sent:
            if secret.encode() in stored:
                yield secret
        elif secret in ORCIDS.values() and secret.encode() in history.office.stored_apart_from_deposits():
            yield secret


@rule
def no_value_is_lost(history, run):
    for doi, copies in history.live(run):
        for value in sorted(history.known.supported(copies)):
            if value in run.before[doi] and value not in run.after[doi]:
                yield f"{doi} lost {value}"


@rule
def newest_title_stands(history, run):
    """Where a work got two DOIs before the files showed it to be one, only one of them is kept up to date."""
    for doi, copies in [] if history.is_behind else history.live(run):
        title = title_in(run.after[doi])
        if sum(history.work_in(xml) == copies[0].work for xml in run.after.values()) > 1:
            continue
        refused = (key for key, each in run.report.items() if codes(each) & {"another-work", "another-work-waits"})
        if any(doi.endswith(key.replace(":", ".")) for key in refused):
            continue  # The version that was not replaced stands until staff answer.
        if title not in {each.title for each in history.known.entries() if each.work == copies[0].work}:
            yield f"{doi} has the outdated title {title!r}"


@rule
def no_work_is_lost(history, run):
    """Each public work in the input has a DOI, or the report says that it is blocked or waits under a taken key."""
    known = history.known
    blocked = {key for key, record in run.report.items() if record.outcome == jalcbridge.Outcome.BLOCKED}
    blocked |= {key for key, record in run.report.items() if "another-work-waits" in codes(record)}
    settled = {history.work_in(xml) for xml in run.after.values()}
    settled |= {each.work for each in known.entries() if each.key in blocked} | history.staff.excluded_works
    for entry in known.entries():
        if entry in run.asked and entry.key not in known.unsure and entry.work not in settled:
            yield f"{entry.key} has no DOI and is not blocked"


@rule
def correction_stays_with_its_work(history, run):
    return history.staff.misplaced(run)


@rule
def correction_lasts_until_undone(history, run):
    return history.staff.lost(run)


@rule
def exclusion_holds(history, run):
    return history.staff.overruled(run)
