"""What researchers have in researchmap (`World`), and what can be known of it from the files handed in (`Knowledge`).

Neither uses jalcbridge. Every title, abstract, employer and grant is a string of its own, so that a search finds it.
"""

from dataclasses import dataclass, replace

from support import histories
from support.histories import NAMES, ORCIDS


@dataclass(frozen=True)
class Entry:
    """One researcher's copy of a work. `work` is the truth, which no file states."""

    number: int
    owner: str
    work: int
    title: str
    people: tuple
    date: str
    abstract: str
    kind: str = "presentations"
    public: bool = True

    @property
    def key(self):
        return histories.key_of(self.number, self.kind)

    @property
    def values(self):
        return {self.title, self.abstract}

    def record(self):
        more = {"kind": self.kind, "abstract": self.abstract, "public": self.public}
        return histories.entry(self.number, self.owner, self.title, self.people, self.date, **more)


@dataclass(frozen=True)
class Fact:
    """An `orcid`, `career` or `project`, whose value appears on its owner's works. A project's appears on `talks`."""

    kind: str
    owner: str
    value: str
    public: bool = True
    talks: tuple = ()

    @property
    def key(self):
        return f"{self.kind}:{self.owner}"

    @property
    def values(self):
        return {self.value}

    def record(self):
        number = ord(self.owner)
        if self.kind == "orcid":
            return histories.profile(self.owner, shows_orcid=self.public)
        if self.kind == "career":
            return histories.career(number, self.owner, self.value, public=self.public)
        title = f"見本の課題 {self.owner}"
        return histories.project(number, self.owner, title, self.value, self.talks, public=self.public)


class World:
    def __init__(self, random):
        self.random = random
        self.items = {}
        self.work_of_title = {}
        self.moved = set()
        """The works that have changed type. Copies of two types are a question for staff, so these get none."""
        self._serial = 100
        for owner, grant in zip(NAMES, ("22K12345", "21K54321"), strict=True):
            for kind, value in [("orcid", ORCIDS[owner]), ("career", f"{self.words(1)}大学"), ("project", grant)]:
                self.put(Fact(kind, owner, value))

    def serial(self):
        """Return a number that is not used yet. It may be lower than earlier ones, which decides between copies."""
        self._serial += 1
        return self.random.randrange(1, 10) * 1000 + self._serial

    def words(self, count):
        return " ".join("".join(self.random.choices("bcdfghklmnprstvz", k=9)) for _ in range(count))

    def stranger(self):
        """Return a new name, in Latin letters or in kanji."""
        if self.random.random() < 0.5:
            return self.words(2).title()
        family, given = (chr(self.random.randrange(0x5000, 0x9000)) for _ in range(2))
        return f"{family}野 {given}子"

    def date(self):
        return f"{self.random.randrange(2005, 2025)}-{self.random.randrange(1, 13):02}-{self.random.randrange(10, 29)}"

    def entries(self, work=None):
        return [each for each in self.items.values() if isinstance(each, Entry) and work in (None, each.work)]

    def put(self, item, **changes):
        item = replace(item, **changes)
        self.items[item.key] = item
        if isinstance(item, Entry):
            self.work_of_title[item.title] = item.work
        return item

    def enter(self, entry, **changes):
        """Enter a work under a new ID, and link it to its owner's project."""
        entry = self.put(entry, number=self.serial(), abstract=self.words(2), **changes)
        if entry.kind == "presentations":
            project = self.items[f"project:{entry.owner}"]
            self.put(project, talks=(*project.talks, entry.number))
        return entry

    def download(self, owners):
        return [each for owner in owners for each in self.items.values() if each.owner == owner]


class Knowledge:
    def __init__(self):
        self.items = {}
        """The newest version of each record."""
        self.owned = set()
        """The keys whose owner a file has stated. CSV states none."""
        self.gone = set()
        """The keys that a complete download has shown to be deleted."""
        self.unsure = set()
        """The keys that a complete download lacks, but that were not yet known to be of a researcher whom it covers."""
        self._days = {}
        self._first_days = {}
        self._values = {}
        self._complete = []

    def take(self, download, *, complete=False):
        """Learn what a file says, and return whether any of it is new."""
        before = (dict(self.items), set(self.owned), set(self.gone))
        day = self._first_days.setdefault(download.content, download.day)
        for item in download.items:
            self._values.setdefault(item.key, set()).update(item.values)
            # Bytes that were handed in before are old, but if they were saved again, what they hide is hidden.
            hides = not item.public and self.items.get(item.key, item).public
            item_day = download.day if hides else day
            if item_day >= self._days.get(item.key, item_day):
                self.items[item.key], self._days[item.key] = item, item_day
                if not item.public:
                    self.owned.discard(item.key)
                elif not download.is_table:
                    self.owned.add(item.key)
        if complete:
            self._complete.append((day, download.items))
        for as_of, items in self._complete:
            owners, keys = {each.owner for each in items}, {each.key for each in items}
            for key, item in self.items.items():
                if item.owner in owners and key not in keys and self._days[key] < as_of:
                    is_proven = complete and items is download.items and key in self.owned
                    (self.gone if is_proven else self.unsure).add(key)
        return before != (self.items, self.owned, self.gone)

    def entries(self):
        """Return the entries that are public and not known to be deleted."""
        items = self.items.values()
        return [each for each in items if isinstance(each, Entry) and each.public and each.key not in self.gone]

    def secrets(self):
        """Return the values that only private records have had."""
        shown, hidden = set(), set()
        for key, item in self.items.items():
            (shown if item.public else hidden).update(self._values[key])
        return hidden - shown

    def supported(self, entries):
        """Return the ORCIDs, employers and grants that a work with these copies has no cause to lose."""
        return {
            fact.value
            for fact in self.items.values()
            for entry in entries
            if isinstance(fact, Fact) and fact.public and fact.owner == entry.owner and entry.key in self.owned
            if NAMES[entry.owner] in entry.people and (fact.kind != "project" or entry.number in fact.talks)
        }
