"""Scenario files and links. Both hold the same JSON document.

A released version is never changed: a new field means a new VERSION, and `parse_document` goes on
reading the old ones. The fixtures under tests/data/released hold us to that.
"""

import base64
import hashlib
import json
import zlib
from collections.abc import Collection
from typing import Any

from beamlib.base.checks import InputError, items, quoted
from beamlib.files.encoding.bytes_and_text import (
    MAX_FILE_BYTES,
    Source,
    Target,
    decode,
    read_bytes,
    write_bytes,
)
from beamlib.files.user_tables.cell_checks import COLUMNS, USUAL_COLUMNS, require_plain_costs
from beamlib.files.user_tables.column_names import REQUIRED
from beamlib.model.scenario import Scenario, checked_scenario
from beamlib.model.user import fields_of, has_budgets
from beamlib.schedulers.own import Scheduler, formula_of, is_function
from beamlib.simulation.settings import MAX_POLICIES, Settings

FORMAT = "beamlib-scenario"
VERSION = 5
LINK_PARAMETER = "s"
# Many proxies and mail programs cut an address at about 8,000 characters.
MAX_LINK_LENGTH = 6_000

Saved = tuple[Scenario, Settings | None]


def save_scenario(scenario: Scenario, path: Target, **settings: Any) -> None:
    """Save a scenario as a JSON file, which the library, the command and the dashboard can open.

    Args:
        scenario: A `Scenario`.
        path: A path or an open file. An existing file is replaced.
        **settings: Arguments of `compare` to save with it. `load_settings` reads them back.

    Example:
        >>> import beamlib as bl
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "small.json")
        ...     bl.save_scenario(bl.preset("small"), path, seed=3)
        ...     print(bl.load_scenario(path) == bl.preset("small"))
        True
    """
    text = scenario_json(checked_scenario(scenario), Settings.of(**settings) if settings else None)
    write_bytes(path, text.encode())


def load_scenario(source: Source) -> Scenario:
    """Read the users, beams and buffer size from a scenario file.

    Args:
        source: A path, an open file, or the bytes of a file that `save_scenario` or the dashboard
            wrote.

    Returns:
        A `Scenario`.

    Example:
        >>> import beamlib as bl
        >>> import io
        >>> file = io.BytesIO()
        >>> bl.save_scenario(bl.preset("small"), file)
        >>> scenario = bl.load_scenario(file.getvalue())
        >>> scenario.labels, scenario.beams, scenario.buffer
        (('Near', 'Middle', 'Far'), 1, 12)
    """
    return parse_file(read_bytes(source))[0]


def load_settings(source: Source) -> dict[str, Any]:
    """Read the simulation settings from a scenario file.

    Args:
        source: A path, an open file, or the bytes of a scenario file.

    Returns:
        A dict of arguments for `compare`. It is empty if the file has no settings.

    Example:
        >>> import beamlib as bl
        >>> import io
        >>> file = io.BytesIO()
        >>> bl.save_scenario(bl.preset("small"), file, slots=5000, seed=3)
        >>> settings = bl.load_settings(file.getvalue())
        >>> settings["slots"], settings["seed"]
        (5000, 3)
    """
    settings = parse_file(read_bytes(source))[1]
    return _saved_settings(settings) if settings else {}


def document_of(scenario: Scenario, settings: Settings | None) -> dict[str, Any]:
    require_plain_costs(scenario.users)
    fields = ("name", *fields_of(scenario.users))
    # What an earlier release can read is written as it wrote it.
    version = 1 if fields == USUAL_COLUMNS else 2
    if settings and any(map(formula_of, settings.policies)):
        version = 3
    if settings and settings.control_variates:
        version = 4
    if has_budgets(scenario.users):
        version = 5
    document = {
        "format": FORMAT,
        "version": version,
        "beams": scenario.beams,
        "buffer": scenario.buffer,
        "users": [{field: getattr(user, field) for field in fields} for user in scenario.users],
    }
    if settings is None:
        return document
    if any(map(is_function, settings.policies)):
        raise InputError(
            "A scheduler given as a Python function cannot be saved. Write the scheduler as a "
            "formula to save it."
        )
    policies = [
        policy if isinstance(policy, str) else {"name": policy.name, "formula": policy.priority}
        for policy in settings.policies
    ]
    return document | {"settings": _saved_settings(settings) | {"policies": policies}}


def _saved_settings(settings: Settings) -> dict[str, Any]:
    """Every setting, so that a later change of defaults leaves the numbers alone.

    Control variates are off unless they are named, as in all files before version 4.
    """
    saved = dict(vars(settings))
    if not settings.control_variates:
        del saved["control_variates"]
    return saved


def scenario_json(scenario: Scenario, settings: Settings | None) -> str:
    return json.dumps(document_of(scenario, settings), indent=2, ensure_ascii=False) + "\n"


def link_token(scenario: Scenario, settings: Settings) -> str | None:
    """None if the scenario is too large for a link."""
    compact = json.dumps(document_of(scenario, settings), separators=(",", ":"))
    token = pack(compact)
    return token if len(token) <= MAX_LINK_LENGTH else None


def fingerprint(*inputs: object) -> str:
    """A short name for these inputs. Unlike `hash`, it is the same after a restart."""
    return hashlib.sha256(repr(inputs).encode(errors="replace")).hexdigest()[:16]


def parse_link(token: str) -> Saved:
    return parse_file(unpack(token))


def pack(text: str) -> str:
    """Compressed, in characters that an address can hold. `unpack` puts the padding back."""
    return base64.urlsafe_b64encode(zlib.compress(text.encode())).decode().rstrip("=")


def unpack(token: str, longest: int = 2 * MAX_LINK_LENGTH) -> bytes:
    if len(token) > longest:
        raise InputError("The link is too long to be a beamlib link.")
    unpacker = zlib.decompressobj()
    damaged = InputError("The link is damaged or incomplete. Copy the whole address again.")
    try:
        data = unpacker.decompress(base64.urlsafe_b64decode(token + "=="), MAX_FILE_BYTES)
    except (ValueError, zlib.error):
        raise damaged from None
    if len(data) == MAX_FILE_BYTES:
        raise InputError("The link is too large: it contains more data than a scenario can have.")
    if not unpacker.eof:
        raise damaged
    return data


def parse_file(data: bytes) -> Saved:
    try:
        document = json.loads(decode(data)[0], object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(
            f"The scenario is damaged: it is not valid JSON at line {error.lineno}, column "
            f"{error.colno}."
        ) from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError(
            "The scenario is damaged: it has too many levels of brackets, or a number is too long."
        ) from None
    return parse_document(document)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for name, value in pairs:
        if name in fields:
            raise InputError(f"The scenario is damaged: it has the field {quoted(name)} twice.")
        fields[name] = value
    return fields


def parse_document(document: Any) -> Saved:
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f'This is not a beamlib scenario: it lacks "format": "{FORMAT}".')
    version = document.get("version")
    if type(version) is not int or version < 1:
        raise InputError(f"The scenario is damaged: its version is {quoted(version)}.")
    if version > VERSION:
        raise InputError(
            f"The scenario is in format version {quoted(version)}, from a newer beamlib. Your "
            f"beamlib reads formats up to version {VERSION}. Update beamlib to open the scenario."
        )
    _check_fields(
        "The scenario",
        document,
        required=("users", "beams", "buffer"),
        optional=("format", "version", "settings"),
    )
    if not isinstance(document["users"], list):
        raise InputError("The scenario's users must be a list.")
    for row, fields in enumerate(document["users"], 1):
        _check_fields(f"User {row}", fields, required=REQUIRED, optional=COLUMNS)
    scenario = Scenario(document["users"], document["beams"], document["buffer"])
    if "settings" not in document:
        return scenario, None
    _check_fields(
        "The settings entry", document["settings"], required=(), optional=vars(Settings())
    )
    options = dict(document["settings"])
    if isinstance(options.get("policies"), list):
        options["policies"] = list(
            map(_policy, items("policies", options["policies"], MAX_POLICIES))
        )
    return scenario, Settings.of(**options)


def _policy(entry: Any) -> Any:
    if not isinstance(entry, dict):
        return entry
    _check_fields("A rule", entry, required=("name", "formula"), optional=())
    return Scheduler(entry["name"], entry["formula"])


def _check_fields(
    what: str, fields: Any, required: Collection[str], optional: Collection[str]
) -> None:
    if not isinstance(fields, dict):
        raise InputError(f"{what} must be a JSON object, not {quoted(fields)}.")
    for name in fields:
        if name not in required and name not in optional:
            raise InputError(f"{what} has the unknown field {quoted(name)}.")
    for name in required:
        if name not in fields:
            raise InputError(f"{what} lacks the field {quoted(name)}.")
