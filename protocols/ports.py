"""The serial ports of this machine, and why one cannot be used."""

import os
import re
import sys
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from protocols.messages import N_, Lost, Message, PortBusy

SYS_TTY = Path("/sys/class/tty")
LINK_FOLDERS = (Path("/dev/serial/by-id"), Path("/dev/serial/by-path"))


@dataclass(frozen=True, slots=True)
class PortInfo:
    device: str
    description: str = ""
    stable_path: str = ""  # a name that survives replugging and rebooting
    usb_id: str = ""  # vendor:product
    serial_number: str = ""
    location: str = ""  # the USB socket


def list_ports() -> list[PortInfo]:
    """USB adapters first, as one of them is nearly always the port wanted."""
    from serial.tools.list_ports import comports

    by_id, by_path = (
        {os.path.realpath(link): str(link) for link in sorted(folder.glob("*"))}
        for folder in LINK_FOLDERS
    )
    ports = [
        PortInfo(
            port.device,
            "" if port.description in (None, "n/a", port.name) else port.description,
            # Adapters with no serial number all share one id, so their socket must name them.
            ((by_path | by_id) if port.serial_number else (by_id | by_path)).get(port.device, ""),
            "" if port.vid is None else f"{port.vid:04x}:{port.pid:04x}",
            port.serial_number or "",
            port.location or "",
        )
        for port in sorted(comports())
    ]
    return sorted(ports, key=lambda port: not port.usb_id)


class Adapter:
    """Finds a USB adapter again after it comes back under another name."""

    def __init__(self, device: str) -> None:
        self._name = device
        self._known: PortInfo | None = None
        self._has_own_number = False
        self._looked = False

    def remember(self) -> None:
        if self._looked:
            return
        self._looked = True
        ports = list_ports()
        self._known = next((p for p in ports if p.device == self._name and p.usb_id), None)
        if self._known:
            self._has_own_number = bool(self._known.serial_number) and len(self._alike(ports)) == 1

    def device(self) -> str:
        """Never its old name alone: another instrument's adapter may have taken that."""
        if self._known is None:
            return self._name
        alike = self._alike(list_ports())
        if not self._has_own_number:
            alike = [port for port in alike if port.location == self._known.location]
        if len(alike) != 1:
            raise absent(self._name)
        return alike[0].device

    def _alike(self, ports: list[PortInfo]) -> list[PortInfo]:
        assert self._known
        wanted = (self._known.usb_id, self._known.serial_number)
        return [port for port in ports if (port.usb_id, port.serial_number) == wanted]


def port_problem(device: str) -> Message | None:
    """What would stop or limit the use of a device, found without opening it."""
    if not device.startswith("/") or "*" in device:
        return None
    path = Path(device)
    try:
        path.stat()
    except PermissionError:
        return forbidden(device)
    except (OSError, ValueError):
        return absent(device)
    if not path.is_char_device():
        return None
    if not os.access(path, os.R_OK | os.W_OK):
        return forbidden(device)
    if holder := find_holder(device):
        return busy(device, holder)
    return no_parity(device) if is_mini_uart(device) else None


def is_pty(device: str) -> bool:
    return bool(re.fullmatch(r"/dev/(pts/\d+|ttys\d+)", os.path.realpath(device)))


def is_mini_uart(device: str) -> bool:
    folder = SYS_TTY / Path(os.path.realpath(device)).name
    for description in (folder / "device/of_node/compatible", folder / "of_node/compatible"):
        with suppress(OSError):
            if b"aux-uart" in description.read_bytes():
                return True
    return False


def find_holder(device: str) -> str:
    """The program that has the device open, where the system tells, as "name (pid N)"."""
    real = os.path.realpath(device)
    # Whoever serves a pty keeps it open too, so there only a lock counts.
    needs_lock = is_pty(device)
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            for handle in (process / "fd").iterdir():
                with suppress(OSError):
                    if str(handle.readlink()) != real:
                        continue
                    if not needs_lock or "lock:" in (process / "fdinfo" / handle.name).read_text():
                        return f"{_program(process)} (pid {process.name})"
    return ""


def _program(process: Path) -> str:
    """Its name, but not its arguments, which can be private."""
    words = (process / "cmdline").read_text(errors="replace").split("\0")
    if Path(words[0]).name.startswith("python") and len(words) > 2:
        script = words[words.index("-m") + 1] if "-m" in words[1:-1] else words[1]
        if not script.startswith("-"):
            return Path(script).name.removesuffix("_tui")
    return Path(words[0]).name


def absent(device: str) -> Lost:
    return Lost(
        N_("{port} is not there. Check the cable; `gascal ports` lists the ports."), port=device
    )


def busy(device: str, holder: str) -> PortBusy:
    return PortBusy(
        N_("{port} is in use by {holder}. Close that program, or choose another port."),
        port=device,
        holder=holder or Message(N_("another program")),
    )


def forbidden(device: str) -> Lost:
    group = "dialout"
    if sys.platform != "win32":
        import grp

        with suppress(OSError, KeyError):
            if owner := Path(device).stat().st_gid:
                group = grp.getgrgid(owner).gr_name
    return Lost(
        N_(
            "No permission to open {port}. Join the group that owns serial ports (usually"
            " dialout): `sudo usermod -aG {group} $USER`, then log in again."
        ),
        port=device,
        group="dialout" if group == "tty" else group,
    )


def no_parity(device: str) -> Message:
    return Message(
        N_(
            "{port} is the Raspberry Pi's mini UART, which has no parity. For parity use a USB"
            " adapter, or /dev/ttyAMA0 with dtoverlay=disable-bt."
        ),
        port=device,
    )
