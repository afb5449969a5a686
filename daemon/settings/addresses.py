"""Network addresses as users write them."""

import ipaddress
import re

from processing.errors import SettingsError


def split_address(address: str) -> tuple[str, int]:
    """Host and port of `HOST:PORT`, where an IPv6 host stands in brackets."""
    parts = re.fullmatch(r"(?:\[([0-9a-fA-F:.]+)\]|([\w.*-]+)):([0-9]{1,5}|\*)", address)
    port = 0 if parts is None or parts[3] == "*" else int(parts[3])
    if parts is None or port > 65535:
        raise SettingsError(f"{address!r} is not of the form HOST:PORT, such as 127.0.0.1:8750")
    return parts[1] or parts[2], port


def is_loopback(host: str) -> bool:
    """Whether a host name or IP address means this machine alone. No name is resolved."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def is_local_endpoint(endpoint: str) -> bool:
    """Whether only this machine can reach a ZeroMQ endpoint. Refuses a malformed one."""
    transport, _, address = endpoint.partition("://")
    if transport == "ipc" and address:
        return True
    if transport != "tcp":
        raise SettingsError(f"{endpoint!r} is not of the form tcp://HOST:PORT or ipc://PATH")
    return is_loopback(split_address(address)[0])


def reachable(address: str) -> str:
    """An address that was bound to every interface, as a local client should dial it."""
    return address.replace("0.0.0.0:", "127.0.0.1:").replace("[::]:", "[::1]:")
