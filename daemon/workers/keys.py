"""CURVE keys: making them, reading them, and the allow-list of workers."""

import re
from pathlib import Path

import zmq
from zmq.utils import z85

from daemon.system.files import create_private
from daemon.system.logs import log
from daemon.workers.invitation import CurveKeys
from processing.errors import SettingsError
from processing.model.decoding import decode_text

PUBLIC_SUFFIX, SECRET_SUFFIX = ".key", ".key_secret"


def generate_keys(stem: Path) -> tuple[Path, Path]:
    """Write `stem.key` and `stem.key_secret` in ZeroMQ's certificate format."""
    public, secret = (key.decode() for key in zmq.curve_keypair())
    paths = Path(f"{stem}{PUBLIC_SUFFIX}"), Path(f"{stem}{SECRET_SUFFIX}")
    public_text = f'curve\n    public-key = "{public}"\n'
    if existing := next((path for path in paths if path.exists()), None):
        raise SettingsError(f"{existing} exists already, and a key is never overwritten")
    try:
        stem.parent.mkdir(parents=True, exist_ok=True)
        with paths[0].open("xb") as file:
            file.write(public_text.encode())
        with create_private(paths[1]) as secret_file:
            secret_file.write(f'{public_text}    secret-key = "{secret}"\n'.encode())
    except OSError as error:
        raise SettingsError(f"{error.filename}: {error.strerror}") from error
    return paths


def read_key(path: Path, kind: str) -> bytes:
    """The `public` or `secret` key in a certificate, as Z85 text."""
    try:
        text = decode_text(path.read_bytes())
    except OSError as error:
        raise SettingsError(f"{path}: {error.strerror}") from error
    found = re.search(rf'{kind}-key\s*=\s*"(.{{40}})"', text)
    if found is None or not set(found[1].encode()) <= set(z85.Z85CHARS):
        suffix = SECRET_SUFFIX if kind == "secret" else PUBLIC_SUFFIX
        raise SettingsError(
            f"{path} holds no {kind} key; give the {suffix} file from `tofwatch keygen`"
        )
    return found[1].encode()


def read_worker_keys(secret_key: Path, server_key: Path) -> CurveKeys:
    """A remote worker's keys, from its own secret file and the coordinator's public one."""
    secret = read_key(secret_key, "secret")
    return CurveKeys(read_key(secret_key, "public"), secret, read_key(server_key, "public"))


class AllowList:
    """The public keys in a folder, read again at each connection."""

    def __init__(self, folder: Path) -> None:
        if not folder.is_dir():
            raise SettingsError(f"workers.authorized_keys: {folder} is not a folder")
        self._folder = folder
        self._last_refused = b""

    def keys(self) -> set[bytes]:
        """The keys in the folder now, as Z85 text. An unusable file is logged and skipped."""
        keys = set()
        for path in self._folder.glob(f"*{PUBLIC_SUFFIX}"):
            try:
                keys.add(read_key(path, "public"))
            except SettingsError as error:
                log.warning("a worker key is unusable", error=str(error))
        return keys

    def allows(self, key: bytes) -> bool:
        """Whether the worker with this public key may connect."""
        allowed = key in self.keys()
        if not allowed and key != self._last_refused:
            self._last_refused = key
            log.warning(
                "a worker's key is not authorized", key=key.decode(), folder=str(self._folder)
            )
        return allowed
