"""Opening a serial port for use from the event loop."""

import errno
import os
import termios
from typing import Literal

import serial

Parity = Literal["none", "even", "odd"]
_PARITY = {"none": serial.PARITY_NONE, "even": serial.PARITY_EVEN, "odd": serial.PARITY_ODD}


def open_port(
    device: str, baud: int, parity: Parity, stop_bits: int, data_bits: int = 8
) -> serial.Serial:
    """A non-blocking port, locked and emptied. Raises OSError, whose text is the cause."""
    try:
        return serial.Serial(
            device, baud, data_bits, _PARITY[parity], stop_bits, timeout=0, exclusive=True
        )
    except OSError as error:
        if error.errno == errno.EAGAIN:
            raise OSError(f"{device}: in use by another program") from None
        cause = os.strerror(error.errno) if error.errno else "not a serial port"
        raise OSError(f"{device}: {cause}") from None
    except (termios.error, ValueError):
        raise OSError(f"{device}: refuses {baud} baud with parity {parity}") from None


def read_port(port: serial.Serial) -> bytes:
    """What has arrived on a port that the loop found readable. Raises OSError once unplugged."""
    try:
        data = os.read(port.fileno(), 1024)
    except BlockingIOError:
        return b""
    except OSError:
        data = b""
    if not data:
        raise OSError(f"{port.port}: unplugged")
    return data
