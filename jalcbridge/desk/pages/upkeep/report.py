"""The report of registered DOIs: its totals as charts, and the workbook."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from flask import Blueprint, render_template, request, url_for
from flask.typing import ResponseReturnValue

from jalcbridge.api.reporting import Report, report_dois
from jalcbridge.desk.jobs import Job
from jalcbridge.desk.pages.common import desk, run
from jalcbridge.desk.pages.upkeep.home import hand_out

pages = Blueprint("report", __name__)


@pages.get("/upkeep/report")
def show() -> ResponseReturnValue:
    """The report is made in a job each time that it is asked for, so it is never out of date."""
    state, year = desk().upkeep, request.args.get("year", type=int)
    address, make = url_for("report.show", year=year), _maker(year)
    waiting, state.report = state.report, None
    if waiting and waiting[0] == address and waiting[1].lang == desk().lang:
        return render_template("upkeep/report.html", report=waiting[1], year=year)

    def work(_job: Job) -> None:
        state.report = address, make()

    return run("job-counting", work, then=address, otherwise=url_for("upkeep.show"))


@pages.post("/upkeep/report")
def workbook() -> ResponseReturnValue:
    state, year = desk().upkeep, request.form.get("year", type=int)
    address, make = url_for("report.show", year=year), _maker(year)

    def write(path: Path) -> None:
        report = make()
        report.write(path)
        state.report = address, report

    return hand_out("report", f"dois-{year}.xlsx" if year else "dois.xlsx", write, then=address)


def _maker(year: int | None) -> Callable[[], Report]:
    session = desk()
    to = session.usual_destination()
    return partial(report_dois, session.settings, to=to, fiscal_year=year, lang=session.lang, progress=session.progress)
