"""What staff decide between the runs of a random history, and the rules that their decisions add."""

from dataclasses import dataclass, field
from random import Random

import jalcbridge


@dataclass
class Said:
    """A corrected publisher. Each is a string of its own, so that a search finds it."""

    key: str
    work: int
    publisher: str
    batch: int
    is_undone: bool = False
    dois: set = field(default_factory=set)
    """The DOIs that the files have shown to be of the corrected copy."""


class Staff:
    """It has its own random numbers, so a seed's other steps are the same with a release that has no `decide`."""

    def __init__(self, seed, history):
        self._random, self._history = Random(f"staff {seed}"), history
        self._said, self._excluded = [], {}

    @property
    def excluded_works(self):
        """With what an excluded key has become while it was private, since the tool forgot what it was before."""
        downloads = self._history.downloads
        hidden = {each.key for download in downloads for each in download.items if not each.public}
        became = (each.work for each in self._history.known.entries() if each.key in hidden & self._excluded.keys())
        return {*self._excluded.values(), *became}

    def decide(self):
        """Take a step or none, about a record that has been handed in."""
        known, registered = self._history.known, self._history.office.registered()
        entries = [each for each in known.entries() if each.key not in known.unsure and self._is_plain(each)]
        if not (entries and hasattr(jalcbridge, "decide")):
            return
        entry, chance = self._random.choice(entries), self._random.random()
        has_doi = any(self._history.work_in(xml) == entry.work for xml in registered.values())
        standing = [each for each in self._said if not each.is_undone]
        if chance < 0.4 and not has_doi:
            self._exclude(entry)
        elif chance < 0.6:
            self._correct(entry, registered)
        elif chance < 0.75 and standing:
            self._undo(self._random.choice(standing))

    def _is_plain(self, entry):
        """Return whether its key was always this work's, and the work has kept its type. Otherwise staff are asked."""
        versions = (each for download in self._history.downloads for each in download.items if each.key == entry.key)
        return entry.work not in self._history.world.moved and all(each.work == entry.work for each in versions)

    def _exclude(self, entry):
        self._history.log.append(f"EXCLUDE {entry.key}")
        jalcbridge.decide(entry.key, {"exclude": "yes"}, self._history.settings())
        self._excluded[entry.key] = entry.work
        self._history.doubtful.add(entry.work)

    def _correct(self, entry, registered):
        publisher = f"甲乙出版 {self._random.randrange(10**8):08}"
        self._history.log.append(f"CORRECT {entry.key} {publisher}")
        batch = jalcbridge.decide(entry.key, {"publisher": publisher}, self._history.settings()).batch
        self._said.append(Said(entry.key, entry.work, publisher, batch))
        self._follow(registered)

    def _undo(self, said):
        self._history.log.append(f"UNDO {said.publisher}")
        jalcbridge.undo_decisions(self._history.settings(), batch=said.batch)
        said.is_undone = True

    def _follow(self, registered):
        for doi, xml in registered.items():
            for said in self._said:
                if said.key in self._history.copies.get(doi, ()) and said.work == self._history.work_in(xml):
                    said.dois.add(doi)

    def misplaced(self, run):
        """Yield each correction that has reached another work's DOI."""
        for doi, xml in run.after.items():
            for said in self._said:
                if said.publisher in xml and self._history.work_in(xml) != said.work:
                    yield f"{doi} has {said.publisher}, which was said of {said.key}"

    def lost(self, run):
        """Yield each DOI that the run brought up to date, and that lacks its latest correction or has an undone one."""
        self._follow(run.after)
        live = {doi for doi, _ in self._history.live(run)}
        current = {each.doi for each in run.report.values() if each.outcome in ("registered", "unchanged")}
        for doi in sorted(live & current):
            xml, work = run.after[doi], self._history.work_in(run.after[doi])
            about = [each for each in self._said if each.work == work]
            yield from (
                f"{doi} still has {each.publisher}" for each in about if each.is_undone and each.publisher in xml
            )
            standing = [each for each in about if not each.is_undone]
            # A later correction may be of a copy that the files have not shown to be this work.
            known = [at for at, each in enumerate(standing) if doi in each.dois]
            if known and not any(each.publisher in xml for each in standing[known[-1] :]):
                yield f"{doi} lacks {standing[known[-1]].publisher}"

    def overruled(self, run):
        """Yield each new DOI that has the title of an excluded copy."""
        entries = self._history.known.entries()
        titles = {each.title for each in entries if self._excluded.get(each.key) == each.work}
        for doi in sorted(run.after.keys() - run.before.keys()):
            if any(f">{title}<" in run.after[doi] for title in titles):
                yield f"{doi} is of an excluded work"
