"""The parts of a ROR record that are read, in schema 1 and 2. A record is checked against these first."""

from typing import Required, TypedDict


class _Ids(TypedDict, total=False):
    all: Required[str | list[str]]
    preferred: str | None


class _TypedIds(_Ids):
    type: str


class _Relationship(TypedDict):
    id: str
    type: str


class _Place(TypedDict, total=False):
    name: str | None
    code: str | None
    country_code: str | None
    country_subdivision_code: str | None
    country_subdivision_name: str | None


class _Location(TypedDict, total=False):
    geonames_details: _Place | None


class _City(TypedDict, total=False):
    geonames_admin1: _Place | None


class _Address(TypedDict, total=False):
    city: str | None
    geonames_city: _City | None


class _Label(TypedDict):
    label: str
    iso639: str | None


class _Name(TypedDict, total=False):
    value: Required[str]
    types: Required[list[str]]
    lang: str | None


class _Record(TypedDict, total=False):
    id: Required[str]
    types: list[str] | None
    status: str | None
    relationships: list[_Relationship] | None


class Record1(_Record, total=False):
    name: Required[str]
    labels: list[_Label] | None
    aliases: list[str] | None
    addresses: list[_Address] | None
    country: _Place | None
    external_ids: dict[str, _Ids] | None


class Record2(_Record, total=False):
    names: Required[list[_Name]]
    locations: list[_Location] | None
    external_ids: list[_TypedIds] | None
