"""Who is asking: logins, sessions, the limit on attempts, and requests from other sites."""

import asyncio
import hmac
import math
import secrets
import time
from base64 import b64decode
from collections.abc import Callable, Collection
from ipaddress import ip_address
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

import structlog
from aiohttp import web

from controller.files.errors import InputError
from controller.panel import users
from controller.panel.replies import Refusal

WINDOW_S = 60.0
FAILURES_PER_NAME, FAILURES_PER_ADDRESS = 5, 20  # from one address, within the window
MOST_WAITING = 16  # for the one thread that hashes
MOST_SESSIONS = 50  # of one login
IDLE_S = 24 * 3600.0

log = structlog.get_logger()


class Login(NamedTuple):
    name: str
    role: str


class _Session(NamedTuple):
    name: str
    user: users.User  # a new password or role ends the session
    used_at: float


class Access:
    def __init__(
        self, path: Path, cookie: str, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self.cookie = cookie
        self._path, self._clock = path, clock
        self._sessions: dict[str, _Session] = {}  # least recently used first
        self._failures: list[tuple[float, str, str]] = []  # bounded by the time a hash takes
        self._hashing = asyncio.Lock()
        self._waiting = 0
        # A script sends its password with every request; one that has passed is not hashed again.
        self._secret = secrets.token_bytes(32)
        self._passed: dict[str, tuple[users.User, bytes]] = {}

    async def known(self) -> dict[str, users.User]:
        """Read each time, so that `terminus user` takes effect at once."""
        try:
            return await asyncio.to_thread(users.read_users, self._path)
        except InputError as error:
            log.error("the logins cannot be read", cause=str(error))
            raise Refusal(503, "logins_unreadable") from error

    async def log_in(self, address: str, name: str, password: str) -> tuple[str, Login]:
        name, user = await self._check(address, name, password)
        own = [token for token, session in self._sessions.items() if session.name == name]
        for token in own[: 1 - MOST_SESSIONS]:
            del self._sessions[token]
        token = secrets.token_urlsafe(32)
        self._sessions[token] = _Session(name, user, self._clock())
        log.info("logged in", name=name, address=address)
        return token, Login(name, user.role)

    def log_out(self, request: web.Request) -> None:
        self._sessions.pop(request.cookies.get(self.cookie, ""), None)

    async def session(self, request: web.Request) -> Login | None:
        token = request.cookies.get(self.cookie, "")
        known = await self.known() if token in self._sessions else {}
        session = self._sessions.pop(token, None)
        now = self._clock()
        if not session or known.get(session.name) != session.user or now - session.used_at > IDLE_S:
            return None
        self._sessions[token] = session._replace(used_at=now)
        return Login(session.name, session.user.role)

    async def require(self, request: web.Request, *roles: str) -> Login:
        login = await self.session(request)
        if login is None and (given := _basic(request.headers.get("Authorization", ""))):
            name, user = await self._check(request.remote or "", *given)
            login = Login(name, user.role)
        if login is None:
            raise Refusal(401, "login_needed")
        if login.role not in roles:
            raise Refusal(403, "not_allowed")
        return login

    async def _check(self, address: str, name: str, password: str) -> tuple[str, users.User]:
        name = users.plain_name(name[:80])
        self._limit(address, name)
        if self._waiting >= MOST_WAITING:
            raise Refusal(429, "too_many_attempts", "1")
        self._waiting += 1
        try:
            async with self._hashing:
                self._limit(address, name)
                user = (await self.known()).get(name)
                proof = hmac.digest(self._secret, password.encode("utf-8", "replace"), "sha256")
                if (user, proof) == self._passed.get(name) or await asyncio.to_thread(
                    users.verify, user, password
                ):
                    assert user is not None
                    self._passed[name] = (user, proof)
                    return name, user
                self._failures.append((self._clock(), address, name))
        finally:
            self._waiting -= 1
        log.warning("login refused", name=name if user else None, address=address)
        raise Refusal(401, "wrong_login")

    def _limit(self, address: str, name: str) -> None:
        """By address, so that a stranger's guesses cannot lock the operator out."""
        now = self._clock()
        self._failures = [failure for failure in self._failures if now - failure[0] < WINDOW_S]
        here = [(at, tried) for at, source, tried in self._failures if source == address]
        named = [(at, tried) for at, tried in here if tried == name]
        for failures, most in ((here, FAILURES_PER_ADDRESS), (named, FAILURES_PER_NAME)):
            if len(failures) >= most:
                wait_s = math.ceil(failures[-most][0] + WINDOW_S - now)
                raise Refusal(429, "too_many_attempts", str(wait_s))


def _basic(header: str) -> tuple[str, str] | None:
    scheme, _, encoded = header.partition(" ")
    try:
        raw = b64decode(encoded.strip(), validate=True)
    except ValueError:
        return None
    try:
        text = raw.decode()
    except UnicodeDecodeError:  # as Python's `requests` sends it
        text = raw.decode("latin-1")
    name, colon, password = text.partition(":")
    return (name, password) if scheme.lower() == "basic" and colon else None


def _host_name(url: str) -> str:
    try:
        return urlsplit(url).hostname or ""
    except ValueError:
        return ""


def check_host(request: web.Request, names: Collection[str]) -> None:
    """On loopback, a foreign name means a web page that has pointed its name at this machine."""
    host = _host_name(f"//{request.headers.get('Host', 'localhost')}")
    if host not in ("localhost", *names):
        try:
            ip_address(host)
        except ValueError:
            raise Refusal(403, "wrong_host") from None


def check_origin(request: web.Request, names: Collection[str]) -> None:
    """Browsers say which site a request comes from. Scripts say nothing, and have no cookie."""
    origin = request.headers.get("Origin")
    foreign = request.headers.get("Sec-Fetch-Site", "none") not in ("same-origin", "none")
    if origin is not None and origin.partition("://")[2] != request.headers.get("Host"):
        foreign = foreign or _host_name(origin) not in names
    if foreign:
        raise Refusal(403, "cross_site")
