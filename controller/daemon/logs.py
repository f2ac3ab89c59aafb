"""Logs that can neither stall the scan nor flood the disk.

A line goes into a bounded queue, and a thread of its own writes it. If nobody reads the pipe, that
thread alone blocks, and nothing waits for it at exit.
"""

import contextlib
import json
import logging
import math
import os
import queue
import select
import threading
import time
from collections.abc import Iterator

import structlog
from structlog.typing import EventDict, Processor, WrappedLogger

MOST_LINES = 1000
WINDOW_S = 60.0
MOST_ALIKE = 5  # in a window, with the same site and words
MOST_IN_WINDOW = 300  # from one site
BLOCKED_S = 1.5
_LAST_WORDS_S = 0.3

_sinks: "list[Sink]" = []


def blocked() -> bool:
    """A line has been waiting to be written for a while."""
    return any(time.monotonic() - sink.writing_since > BLOCKED_S for sink in _sinks)


class Sink:
    def __init__(self, fd: int) -> None:
        self.writing_since = math.inf
        self._fd = fd
        self._lines: queue.Queue[str | None] = queue.Queue(MOST_LINES)
        self._lost = 0
        self._thread = threading.Thread(target=self._write_all, name="log", daemon=True)
        self._thread.start()

    def msg(self, line: str) -> None:
        try:
            if self._lost:
                lost = {"level": "warning", "event": f"{self._lost} log lines were lost"}
                self._lines.put_nowait(json.dumps(lost))
                self._lost = 0
            self._lines.put_nowait(line)
        except queue.Full:
            self._lost += 1

    debug = info = warning = error = critical = exception = msg

    def close(self) -> None:
        with contextlib.suppress(queue.Full):
            self._lines.put(None, timeout=_LAST_WORDS_S)
            self._thread.join(_LAST_WORDS_S)

    def _write_all(self) -> None:
        while (line := self._lines.get()) is not None:
            data = f"{line}\n".encode(errors="backslashreplace")
            self.writing_since = time.monotonic()
            while data:
                try:
                    data = data[os.write(self._fd, data) :]
                except BlockingIOError:
                    select.select([], [self._fd], [])
                except OSError:
                    break
            self.writing_since = math.inf


class Limiter:
    """Drops what repeats. The next line that gets through says how many were `skipped`."""

    def __init__(self) -> None:
        self._until = 0.0
        self._counts: dict[tuple[object, ...], int] = {}
        self._skipped: dict[object, int] = {}

    def __call__(self, _: WrappedLogger, level: str, line: EventDict) -> EventDict:
        if time.monotonic() >= self._until:
            self._until, self._counts = time.monotonic() + WINDOW_S, {}
        site = line.get("site")
        # Each level has its own allowance, so that chatter cannot crowd out a fault.
        limits = {(site, level): MOST_IN_WINDOW, (site, level, line["event"]): MOST_ALIKE}
        if any(self._counts.get(key, 0) >= most for key, most in limits.items()):
            self._skipped[site] = self._skipped.get(site, 0) + 1
            raise structlog.DropEvent
        for key in limits:
            self._counts[key] = self._counts.get(key, 0) + 1
        if skipped := self._skipped.pop(site, 0):
            line["skipped"] = skipped
        return line


class _Forward(logging.Handler):
    """For asyncio and the libraries, which would write to standard error themselves."""

    def emit(self, record: logging.LogRecord) -> None:
        log = structlog.get_logger().bind(source=record.name)
        say = log.error if record.levelno >= logging.ERROR else log.warning
        say(record.getMessage(), exc_info=record.exc_info)


@contextlib.contextmanager
def queued_logs(fd: int = 2) -> Iterator[None]:
    """JSON lines, or `key=value` on a terminal."""
    sink, forward = Sink(fd), _Forward(logging.WARNING)
    renderer: Processor = structlog.processors.JSONRenderer(ensure_ascii=False)
    if os.isatty(fd):
        renderer = structlog.processors.KeyValueRenderer(key_order=["time", "level", "event"])
    structlog.configure(
        processors=[
            Limiter(),
            structlog.processors.add_log_level,
            structlog.processors.TimeStamper("iso", key="time"),
            structlog.processors.format_exc_info,
            renderer,
        ],
        wrapper_class=structlog.make_filtering_bound_logger(logging.INFO),
        logger_factory=lambda *_: sink,
    )
    logging.getLogger().addHandler(forward)
    logging.captureWarnings(True)
    _sinks.append(sink)
    try:
        yield
    finally:
        _sinks.remove(sink)
        logging.captureWarnings(False)
        logging.getLogger().removeHandler(forward)
        structlog.reset_defaults()
        sink.close()
