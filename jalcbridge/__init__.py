"""Turn researchmap and KAKEN records into JaLC XML, validate it and deposit DOIs.

The names below, with `jalcbridge.model` and `jalcbridge.work`, are the public library: see docs/library.md. Every other
module may change. Each name is imported when it is first used, so that `import jalcbridge` costs next to nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from jalcbridge.api.attaching import attach, attachments, change_attachments, discard_attachments, match_waiting
    from jalcbridge.api.backups import Backup, StoreSummary, automatic_backups, backup
    from jalcbridge.api.cataloguing import add, handed_in, take_back
    from jalcbridge.api.converting import Conversion, convert
    from jalcbridge.api.decisions import decide, hand_in_sheet, list_decisions, undo_decisions
    from jalcbridge.api.depositing import DepositResult, SyncResult, deposit, sync
    from jalcbridge.api.exportable import ExportResult
    from jalcbridge.api.fetching import fetch_repository
    from jalcbridge.api.inbox import answer, inbox
    from jalcbridge.api.journals import Journal, answer_journal, list_journals
    from jalcbridge.api.jpcoar import export_jpcoar
    from jalcbridge.api.moving import move
    from jalcbridge.api.night.running import NightResult, run
    from jalcbridge.api.open_access import OpenAccessList, open_access, report_open_access
    from jalcbridge.api.packages import exported_works, never_imported, weko_packages
    from jalcbridge.api.reporting import Report, report_dois
    from jalcbridge.api.restoring import Restoration, restore
    from jalcbridge.api.site import write_site
    from jalcbridge.api.stored import load_settings, open_ledger
    from jalcbridge.api.validating import validate
    from jalcbridge.api.verifying import verify
    from jalcbridge.api.weko import export_weko
    from jalcbridge.api.withdrawing import withdraw
    from jalcbridge.api.workbook import write_workbook
    from jalcbridge.api.writeback import write_back
    from jalcbridge.errors import (
        InputError,
        JalcBridgeError,
        LedgerError,
        LoginError,
        OutputError,
        RequestError,
        ServiceError,
        SettingsError,
    )
    from jalcbridge.formats.jalc.reader import read_contents
    from jalcbridge.formats.jalc.validator import Fault
    from jalcbridge.formats.jalc.writer import document_bytes
    from jalcbridge.model.attachment import Attachment, FileOutcome, FileResult
    from jalcbridge.model.entry import Entry, State
    from jalcbridge.model.findings import Finding, Outcome
    from jalcbridge.model.intake import HandedIn, IntakeResult, ItemChange, TakenBack
    from jalcbridge.model.previews import DecisionNote, Preview
    from jalcbridge.model.readiness import Readiness
    from jalcbridge.model.record import Record
    from jalcbridge.model.resource import Resource
    from jalcbridge.model.upkeep import Concern, InboxItem
    from jalcbridge.register.jalc.client import AsyncJalcClient, Credentials, JalcClient
    from jalcbridge.register.jalc.failures import UncertainError
    from jalcbridge.register.jalc.reply import Reply
    from jalcbridge.register.planning import Plan
    from jalcbridge.register.verify import Verification
    from jalcbridge.sandbox.app import Sandbox
    from jalcbridge.sandbox.server import serve
    from jalcbridge.settings import ExportSettings, Settings
    from jalcbridge.sources.kaken.client import KakenClient
    from jalcbridge.sources.kaken.searches import Search
    from jalcbridge.sources.researchmap.access import ApiKey
    from jalcbridge.sources.researchmap.client import ResearchmapClient

__all__ = [
    "ApiKey",
    "AsyncJalcClient",
    "Attachment",
    "Backup",
    "Concern",
    "Conversion",
    "Credentials",
    "DecisionNote",
    "DepositResult",
    "Entry",
    "ExportResult",
    "ExportSettings",
    "Fault",
    "FileOutcome",
    "FileResult",
    "Finding",
    "HandedIn",
    "InboxItem",
    "InputError",
    "IntakeResult",
    "ItemChange",
    "JalcBridgeError",
    "JalcClient",
    "Journal",
    "KakenClient",
    "LedgerError",
    "LoginError",
    "NightResult",
    "OpenAccessList",
    "Outcome",
    "OutputError",
    "Plan",
    "Preview",
    "Readiness",
    "Record",
    "Reply",
    "Report",
    "RequestError",
    "ResearchmapClient",
    "Resource",
    "Restoration",
    "Sandbox",
    "Search",
    "ServiceError",
    "Settings",
    "SettingsError",
    "State",
    "StoreSummary",
    "SyncResult",
    "TakenBack",
    "UncertainError",
    "Verification",
    "add",
    "answer",
    "answer_journal",
    "attach",
    "attachments",
    "automatic_backups",
    "backup",
    "change_attachments",
    "convert",
    "decide",
    "deposit",
    "discard_attachments",
    "document_bytes",
    "export_jpcoar",
    "export_weko",
    "exported_works",
    "fetch_repository",
    "hand_in_sheet",
    "handed_in",
    "inbox",
    "list_decisions",
    "list_journals",
    "load_settings",
    "match_waiting",
    "move",
    "never_imported",
    "open_access",
    "open_ledger",
    "read_contents",
    "report_dois",
    "report_open_access",
    "restore",
    "run",
    "serve",
    "sync",
    "take_back",
    "undo_decisions",
    "validate",
    "verify",
    "weko_packages",
    "withdraw",
    "write_back",
    "write_site",
    "write_workbook",
]

_HOMES = {
    "api.attaching": "attach attachments change_attachments discard_attachments match_waiting",
    "model.attachment": "Attachment FileOutcome FileResult",
    "api.backups": "Backup StoreSummary automatic_backups backup",
    "api.restoring": "Restoration restore",
    "api.cataloguing": "add handed_in take_back",
    "model.intake": "HandedIn IntakeResult ItemChange TakenBack",
    "api.decisions": "decide hand_in_sheet list_decisions undo_decisions",
    "model.previews": "DecisionNote Preview",
    "api.converting": "Conversion convert",
    "api.depositing": "DepositResult SyncResult deposit sync",
    "api.night.running": "NightResult run",
    "api.reporting": "Report report_dois",
    "api.fetching": "fetch_repository",
    "api.inbox": "answer inbox",
    "api.journals": "Journal answer_journal list_journals",
    "api.open_access": "OpenAccessList open_access report_open_access",
    "model.readiness": "Readiness",
    "api.moving": "move",
    "api.withdrawing": "withdraw",
    "model.upkeep": "Concern InboxItem",
    "api.site": "write_site",
    "api.workbook": "write_workbook",
    "api.stored": "load_settings open_ledger",
    "api.verifying": "verify",
    "api.writeback": "write_back",
    "model.record": "Record",
    "model.resource": "Resource",
    "register.planning": "Plan",
    "register.verify": "Verification",
    "errors": "InputError JalcBridgeError LedgerError LoginError OutputError RequestError ServiceError SettingsError",
    "model.findings": "Finding Outcome",
    "register.jalc.client": "AsyncJalcClient Credentials JalcClient",
    "register.jalc.failures": "UncertainError",
    "formats.jalc.reader": "read_contents",
    "register.jalc.reply": "Reply",
    "sandbox.app": "Sandbox",
    "sandbox.server": "serve",
    "formats.jalc.validator": "Fault",
    "api.validating": "validate",
    "api.exportable": "ExportResult",
    "api.jpcoar": "export_jpcoar",
    "api.packages": "exported_works never_imported weko_packages",
    "api.weko": "export_weko",
    "formats.jalc.writer": "document_bytes",
    "model.entry": "Entry State",
    "settings": "ExportSettings Settings",
    "sources.kaken.client": "KakenClient",
    "sources.kaken.searches": "Search",
    "sources.researchmap.access": "ApiKey",
    "sources.researchmap.client": "ResearchmapClient",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names.split():
                return getattr(import_module(f"jalcbridge.{module}"), name)
        raise AttributeError(f"module 'jalcbridge' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
