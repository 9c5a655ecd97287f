"""Who may use the API and the dashboard."""

import hashlib
import hmac
import ipaddress
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import NamedTuple


class Role(StrEnum):
    READ_ONLY = "read-only"
    READ_WRITE = "read-write"


@dataclass(frozen=True)
class User:
    """Known by a bearer token, or by a name in a client certificate."""

    name: str
    role: Role
    token_sha256: str = field(default="", repr=False)
    certificate_name: str = ""


def token_digest(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


@dataclass(frozen=True)
class Tls:
    """With `client_ca`, only clients with a certificate from that authority can connect."""

    cert: Path
    key: Path
    client_ca: Path | None = None


@dataclass(frozen=True)
class Access:
    """Without `users`, whoever can connect may read and write."""

    tls: Tls | None = None
    users: tuple[User, ...] | None = None

    @property
    def secure(self) -> bool:
        """Traffic is encrypted and every caller is authenticated."""
        return self.tls is not None and (self.users is not None or self.tls.client_ca is not None)

    def identify(self, token: str | None, certificate_names: Iterable[str] = ()) -> User | None:
        """The caller, or None for a stranger. A token, when there is one, decides."""
        names = list(certificate_names)
        if self.users is None:
            return User(names[0] if names else "anonymous", Role.READ_WRITE)
        if token is not None:
            digest = token_digest(token)
            return next((user for user in self.users if hmac.compare_digest(user.token_sha256, digest)), None)
        return next((user for user in self.users if user.certificate_name in filter(None, names)), None)


class Address(NamedTuple):
    host: str
    port: int

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    @property
    def is_loopback(self) -> bool:
        try:
            return ipaddress.ip_address(self.host).is_loopback
        except ValueError:
            return self.host == "localhost"
