"""The panel's logins: `users.json` in the state folder, with Argon2id hashes."""

import fcntl
import json
import os
import re
import secrets
import tempfile
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from controller.files.errors import InputError
from controller.files.suggest import suggestion
from controller.files.text import read_text

if TYPE_CHECKING:
    from argon2 import PasswordHasher

FILE_NAME = "users.json"
VERSION = 1
OPERATOR, DRIVER = "operator", "driver"
ROLES = (OPERATOR, DRIVER)
SHORTEST_PASSWORD, LONGEST_PASSWORD = 10, 200
LIMIT_BYTES = 1_000_000
_NAME = re.compile(r"\w[\w.@-]{0,39}")


class User(NamedTuple):
    role: str
    hash: str


def make_login(state_dir: Path, name: str, role: str = OPERATOR) -> str:
    """Add or replace a login with a made-up password, which is returned."""
    letters = "abcdefghjkmnpqrstuvwxyz23456789"  # none that can be misread
    password = "-".join("".join(secrets.choice(letters) for _ in range(4)) for _ in range(4))
    set_login(state_dir / FILE_NAME, name, password, role)
    return password


def set_login(path: Path, name: str, password: str, role: str = OPERATOR) -> None:
    name, password = checked_name(name), unicodedata.normalize("NFC", password)
    check_role(role)
    if not SHORTEST_PASSWORD <= len(password) <= LONGEST_PASSWORD:
        raise InputError(f"a password has {SHORTEST_PASSWORD} to {LONGEST_PASSWORD} characters")
    user = User(role, _hasher().hash(password))
    with _editing(path) as users:
        users[name] = user


def remove_login(path: Path, name: str) -> None:
    with _editing(path) as users:
        del users[known_name(path, name)]


def known_name(path: Path, name: str) -> str:
    users = read_users(path)
    if plain_name(name) not in users:
        cause = f"has no login '{name}'{suggestion(name, users)}"
        raise InputError(cause, path)
    return plain_name(name)


def plain_name(name: str) -> str:
    """Tablets capitalise a word and add a space after it, so neither makes another name."""
    return unicodedata.normalize("NFC", name.strip().lower())


def checked_name(name: str) -> str:
    if not _NAME.fullmatch(plain_name(name)):
        raise InputError(
            f"{name[:60]!r} is no login name: use up to 40 letters, digits and . _ @ -"
        )
    return plain_name(name)


def check_role(role: str) -> None:
    if role not in ROLES:
        raise InputError(f"the role is {' or '.join(ROLES)}, not {role!r}")


def read_users(path: Path) -> dict[str, User]:
    if not os.path.lexists(path):
        return {}
    try:
        stored = json.loads(read_text(path, LIMIT_BYTES))
    except json.JSONDecodeError as error:
        raise InputError(f"is not valid JSON: {error.msg}", path, error.lineno) from error
    except (RecursionError, ValueError) as error:
        raise InputError("is not valid JSON", path) from error
    if not isinstance(stored, dict) or not isinstance(stored.get("users"), dict):
        raise InputError("is not a list of logins written by `terminus user`", path)
    if stored.get("version") != VERSION:
        cause = f"has version {stored.get('version')!r}; this program reads version {VERSION}"
        raise InputError(cause, path)
    users = {}
    for name, entry in stored["users"].items():
        match entry:
            case {"role": str(role), "hash": str(hashed)} if role in ROLES:
                users[plain_name(name)] = User(role, hashed)
            case _:
                raise InputError(f"{name!r} needs a hash and a role ({', '.join(ROLES)})", path)
    return users


def verify(user: User | None, password: str) -> bool:
    """Slow on purpose, and as slow for a name that does not exist. Never call it on the loop."""
    from argon2.exceptions import InvalidHashError, VerificationError

    typed = unicodedata.normalize("NFC", password).encode("utf-8", "replace")
    if user is None:
        _hasher().hash(typed)
        return False
    try:
        return _hasher().verify(user.hash, typed)
    except (VerificationError, InvalidHashError, UnicodeError):
        return False


@cache
def _hasher() -> "PasswordHasher":
    from argon2 import PasswordHasher

    # Of OWASP's equally strong settings, the one with the least memory: this runs in the daemon.
    return PasswordHasher(time_cost=5, memory_cost=7168, parallelism=1)


@contextmanager
def _editing(path: Path) -> Iterator[dict[str, User]]:
    """Under a lock, and replaced in one piece, so that the daemon never reads half a file."""
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            with path.with_name(f"{path.name}.lock").open("a") as lock:
                _give_to_owner(lock.fileno(), folder)
                fcntl.flock(lock, fcntl.LOCK_EX)
                users = read_users(path)
                yield users
                _write(path, folder, users)
        finally:
            os.close(folder)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", path) from error


def _write(path: Path, folder: int, users: dict[str, User]) -> None:
    stored = {"version": VERSION, "users": {name: users[name]._asdict() for name in sorted(users)}}
    handle, name = tempfile.mkstemp(dir=path.parent, prefix="users.", suffix=".new")
    try:
        with os.fdopen(handle, "w", encoding="utf-8") as file:
            _give_to_owner(handle, folder)
            file.write(json.dumps(stored, indent=2, ensure_ascii=False) + "\n")
            file.flush()
            os.fsync(handle)
        Path(name).replace(path)
        os.fsync(folder)
    finally:
        Path(name).unlink(missing_ok=True)


def _give_to_owner(file: int, folder: int) -> None:
    """After `sudo terminus user add`, the daemon's own account must be able to read the file."""
    if os.geteuid() == 0:
        owner = os.fstat(folder)
        os.fchown(file, owner.st_uid, owner.st_gid)
