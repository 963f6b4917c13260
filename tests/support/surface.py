"""The public library and command line, described as one fact a line, so that a pin is a subset of today's facts."""

import dataclasses
import dis
import enum
import inspect
import os
import typing
from pathlib import PurePath

import click
import msgspec
import pydantic

import jalcbridge
import jalcbridge.model
import jalcbridge.work
from jalcbridge.cli import main

REACHED = {
    "Ledger": ("open_ledger", "return"),
    "Attempt": ("Ledger.history", "return"),
    "Destination": ("Plan", "destination"),
    "Change": ("Plan", "changes"),
    "Result": ("Reply", "results"),
    "Deposited": ("Sandbox.record", "return"),
    "Download": ("KakenClient.save_projects", "return"),
    "ImportResult": ("ResearchmapClient.send", "return"),
    "WriteBack": ("write_back", "return"),
    "Update": ("write_back", "each"),
}
"""The classes that a caller is handed but can't import, each with the annotation that leads to it."""
_PLUMBING = {"Ledger.database", "Ledger.registry", "Ledger.write"}
"""These take or give only types that are not public. So does the constructor of `Conversion`."""
_PROTOCOLS = {"__enter__", "__exit__", "__aenter__", "__aexit__", "__call__", "__iter__", "__len__"}


def facts():
    return {*_library(), *_command("jalcbridge", main)}


def broken(pinned, today):
    """Return the pinned facts that no longer hold, and what a caller of the release must now supply as well."""
    is_required = {fact for fact in pinned | today if fact.endswith(" is required")}
    demanded = {fact for fact in is_required - pinned if f"{fact.partition(':')[0]} exists" in pinned}
    return sorted((pinned - is_required - today) | demanded)


def _library():
    known = {}
    for module in (jalcbridge, jalcbridge.model, jalcbridge.work):
        for name in module.__all__:
            label = f"{module.__name__}.{name}".removeprefix("jalcbridge.")
            known[label] = value = getattr(module, name)
            yield f"{label} exists"
            if isinstance(value, type):
                yield from _members(label, value)
            if label != "Conversion" and not isinstance(value, enum.EnumType):
                yield from _parameters(label, value)
    for label, (place, annotation) in REACHED.items():
        owner, _, method = place.partition(".")
        known[label] = _class_in(getattr(known[owner], method) if method else known[owner], annotation)
        yield from _members(label, known[label])


def _class_in(owner, name):
    written = inspect.get_annotations(owner)[name]
    pending = [eval(written, vars(inspect.getmodule(owner))) if isinstance(written, str) else written]
    while not _is_ours(hint := pending.pop(0)):
        pending += hint if isinstance(hint, list) else typing.get_args(hint)
    return hint


def _is_ours(value):
    return isinstance(value, type) and value.__module__.startswith("jalcbridge")


def _members(label, kind):
    for base in kind.__mro__[1:]:
        if base.__module__ == "builtins" or base.__name__ in jalcbridge.__all__:
            yield f"{label} is a {base.__name__}"
    for place, name in enumerate(getattr(kind, "_fields", ())):
        yield f"{label}[{place}] is {name}"
    for name in _attributes(kind):
        if (name.startswith("_") and name not in _PROTOCOLS) or (path := f"{label}.{name}") in _PLUMBING:
            continue
        yield f"{path} exists"
        member = getattr(kind, name, None)
        if isinstance(member, enum.Enum):
            yield f"{path} = {member.value!r}"
        elif (inspect.isfunction(member) or inspect.ismethod(member)) and name not in _PROTOCOLS:
            yield f"{path} is {'async' if inspect.iscoroutinefunction(member) else 'called'}"
            yield from _parameters(path, member)


def _attributes(kind):
    """Return the names that our own classes define, those that `__init__` assigns among them."""
    names = set(getattr(kind, "__members__", ()))
    for base in filter(_is_ours, kind.__mro__):
        names |= {*vars(base), *inspect.get_annotations(base)}
        if inspect.isfunction(start := vars(base).get("__init__")):
            names |= {step.argval for step in dis.get_instructions(start) if step.opname == "STORE_ATTR"}
    if issubclass(kind, pydantic.BaseModel):
        return (names - {"model_config", "model_post_init"}) & {*kind.model_fields, *dir(kind)}
    return names


def _parameters(label, function):
    if isinstance(function, type) and issubclass(function, pydantic.BaseModel):
        function.model_rebuild()  # Until a model is first used, it has no signature of its own.
    factories = _factories(function)
    parameters = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    for place, each in enumerate(parameters):
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            yield f"{label}: takes {each.kind.description} arguments"
            continue
        if each.kind is not each.KEYWORD_ONLY:
            yield f"{label}: {each.name} has position {place}"
        if each.kind is not each.POSITIONAL_ONLY:
            yield f"{label}: {each.name} is a keyword"
        default = factories[each.name]() if each.name in factories else each.default
        yield f"{label}: {each.name} " + ("is required" if default is each.empty else f"defaults to {_shown(default)}")


def _factories(kind):
    if dataclasses.is_dataclass(kind):
        fields = dataclasses.fields(kind)
    else:
        fields = msgspec.structs.fields(kind) if isinstance(kind, msgspec.StructMeta) else ()
    return {field.name: field.default_factory for field in fields if callable(field.default_factory)}


def _shown(value):
    if value is os.environ:
        return "os.environ"
    if isinstance(value, set | frozenset):
        return repr(sorted(value))
    if inspect.isroutine(value):
        return value.__name__
    return repr(str(value)) if isinstance(value, enum.Enum | PurePath) or _is_ours(type(value)) else repr(value)


def _command(label, command):
    context = click.Context(command)
    yield f"{label} exists"
    arguments = [each for each in command.params if isinstance(each, click.Argument)]
    for each in command.params:
        names = [f"argument {arguments.index(each)}"] if each in arguments else [*each.opts, *each.secondary_opts]
        for name in names:
            yield from (f"{label}: {name} {fact}" for fact in _flag(each))
    if isinstance(command, click.Group):
        for name in command.list_commands(context):
            yield from _command(f"{label} {name}", command.get_command(context, name))


def _flag(parameter):
    described = parameter.to_info_dict()
    yield "is a switch" if described.get("is_flag") else "takes a value"
    if parameter.multiple or parameter.nargs == -1:
        yield "may be repeated"
    if parameter.required:
        yield "is required"
    elif described["default"] is not None:
        yield f"defaults to {_shown(described['default'])}"
    yield from (f"accepts {choice}" for choice in described["type"].get("choices", ()))
