"""A real OpenSSH server on loopback, with its own keys and configuration in a test's folder."""

import getpass
import os
import shlex
import shutil
import socket
import subprocess
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil
import pytest

HOST = "127.0.0.1"
PRIVILEGE_SEPARATION = Path("/run/sshd")


def free_port():
    with socket.socket() as probe:
        probe.bind((HOST, 0))
        return probe.getsockname()[1]


def end_process_tree(process):
    with suppress(psutil.NoSuchProcess):
        for child in psutil.Process(process.pid).children(recursive=True):
            with suppress(psutil.NoSuchProcess):
                child.kill()
    process.kill()
    process.wait()


def start_server(command_for, log, ready):
    """Start command_for(port) and wait for `ready` in its log. A port just taken is tried again."""
    for _ in range(5):
        port = free_port()
        with log.open("wb") as output:
            process = subprocess.Popen(
                command_for(port), stdin=subprocess.DEVNULL, stdout=output, stderr=output
            )
        deadline = time.monotonic() + 60
        while process.poll() is None and time.monotonic() < deadline:
            if ready in log.read_text(errors="replace"):
                return process, port
            time.sleep(0.02)
        end_process_tree(process)
    raise RuntimeError(f"the server did not start:\n{log.read_text(errors='replace')}")


@dataclass
class Sshd:
    folder: Path
    port: int
    process: subprocess.Popen

    @property
    def login(self):
        return f"{getpass.getuser()}@{HOST}"

    @property
    def log(self):
        return (self.folder / "sshd.log").read_text()

    def client_config(self, port=None, *, known=True):
        """An ssh_config for this server, or for a relay on `port` that leads to it."""
        port = port or self.port
        known_hosts = self.folder / f"known_hosts-{port}-{known}"
        host_key = (self.folder / "host_key.pub").read_text()
        known_hosts.write_text(f"[{HOST}]:{port} {host_key}" if known else "")
        config = self.folder / f"ssh_config-{port}-{known}"
        config.write_text(
            f'Port {port}\nIdentityFile "{self.folder}/user_key"\nIdentitiesOnly yes\n'
            f'IdentityAgent none\nUserKnownHostsFile "{known_hosts}"\n'
            f"GlobalKnownHostsFile {os.devnull}\nStrictHostKeyChecking yes\nBatchMode yes\n"
            "KexAlgorithms curve25519-sha256\n"
        )
        return config

    def ssh(self, *options, port=None):
        """The client's command line, up to the remote command."""
        return ["ssh", "-F", str(self.client_config(port)), *options, self.login]

    def ssh_command(self, port=None, *, known=True):
        """A value for GASCAL_SSH."""
        return shlex.join(["ssh", "-F", str(self.client_config(port, known=known))])


@contextmanager
def running_sshd(folder, *settings):
    """Serve the current user, by key only. `settings` are further sshd_config lines."""
    program = shutil.which("sshd", path=f"{os.environ['PATH']}:/usr/sbin:/usr/local/sbin:/sbin")
    if not (program and shutil.which("ssh") and shutil.which("ssh-keygen")):
        pytest.skip("OpenSSH's server and client are not installed")
    if os.getuid() == 0:
        # Root's sshd needs this folder, which a system makes only when its own service starts.
        PRIVILEGE_SEPARATION.mkdir(mode=0o755, exist_ok=True)
    folder.mkdir(parents=True, exist_ok=True)
    for name in ("host_key", "user_key"):
        keygen = ["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", folder / name]
        subprocess.run(keygen, check=True)
    lines = [
        *settings,
        f"ListenAddress {HOST}",
        f'HostKey "{folder}/host_key"',
        f'AuthorizedKeysFile "{folder}/user_key.pub"',
        "AuthenticationMethods publickey",
        "StrictModes no",  # a temporary folder's parent is writable by all
        "PidFile none",
        "UsePAM no",
        "PermitUserRC no",
        "PrintMotd no",
        "PrintLastLog no",
        "DisableForwarding yes",
        "Subsystem sftp internal-sftp",
    ]
    config = folder / "sshd_config"
    config.write_text("\n".join(lines) + "\n")
    process, port = start_server(
        lambda port: [program, "-D", "-e", "-f", config, "-p", str(port)],
        folder / "sshd.log",
        "Server listening",
    )
    try:
        yield Sshd(folder, port, process)
    finally:
        end_process_tree(process)
