"""Findings and errors as the page words them.

Where one names an option or a command, `locale/advice.toml` says, under the same id, what to press instead.
"""

from jalcbridge.errors import JalcBridgeError
from jalcbridge.messages import Lang, catalogue, say
from jalcbridge.model.findings import Finding


def advice(said: Finding | JalcBridgeError, lang: Lang) -> str:
    name = said.id if isinstance(said, Finding) else said.message_id
    return say(f"advice.{name}", lang, **dict(said.params)) if name in catalogue("advice") else said.message(lang)
