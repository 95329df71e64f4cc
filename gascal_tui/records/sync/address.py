"""Which kind of target a typed address means."""

import re
from pathlib import Path

from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import N_
from gascal_tui.common.text import printable
from gascal_tui.records.sync.folder import FolderTarget
from gascal_tui.records.sync.rclone import RcloneTarget, remotes
from gascal_tui.records.sync.ssh import SshTarget
from gascal_tui.records.sync.target import Target

# Neither can begin with a dash or hold what a ProxyCommand's shell would read.
_USER = r"(?P<user>\w[\w.@-]*)"
_HOST = r"(?:(?P<host>\w[\w.-]*)|\[(?P<ipv6>[0-9A-Fa-f:.]+)\])"
_SSH_URL = re.compile(rf"(?:ssh|sftp)://(?:{_USER}@)?{_HOST}(?::(?P<port>[0-9]+))?(?P<path>/.*)")
_SSH = re.compile(rf"{_USER}@{_HOST}:(?P<path>.*)")
_REMOTE = re.compile(r"(?![A-Za-z]:[\\/])([^/\\]*?)[:：]")


def target_at(address: str, *, may_prompt: bool = False) -> Target:
    """Nothing is contacted yet. `may_prompt` lets ssh ask on the terminal."""
    address = address.strip()
    if address and address == printable(address):
        if found := _SSH_URL.fullmatch(address) or _SSH.fullmatch(address):
            return _ssh_target(address, found.groupdict(), may_prompt)
        remote = _REMOTE.match(address)
        if not remote:
            return FolderTarget(Path(address).expanduser().resolve())
        if remote[0].endswith(":") and (not remote[1] or remote[1].split(",")[0] in remotes()):
            return RcloneTarget(address)
    raise BadInput(
        N_(
            "“{target}” is not a folder, user@host:path, or a remote that `rclone listremotes` "
            "shows. Begin a folder's name with ./ if it has a colon."
        ),
        target=address,
    )


def _ssh_target(address: str, parts: dict[str, str], may_prompt: bool) -> SshTarget:
    user = ["-l", parts["user"]] if parts["user"] else []
    port = ["-p", parts["port"]] if parts.get("port") else []
    login = [*user, *port, "--", parts["host"] or parts["ipv6"]]
    path = re.sub("^/~(?=/|$)", "~", parts["path"])
    return SshTarget(address, login, path, may_prompt=may_prompt)
