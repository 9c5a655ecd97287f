"""Who gets an answer over HTTP: the API's rules, and a guard for a server that has none."""

import base64
import ssl
from collections.abc import Mapping
from typing import Any
from urllib.parse import urlsplit

from controller.model.access import Access, Address, Tls
from controller.model.errors import InputError, Problem


def tls_context(tls: Tls) -> ssl.SSLContext:
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    files = f"{tls.cert}, {tls.key}"
    try:
        # Without a password, OpenSSL would ask the terminal for that of an encrypted key.
        context.load_cert_chain(tls.cert, tls.key, password="")
        if tls.client_ca:
            files = str(tls.client_ca)
            context.load_verify_locations(tls.client_ca)
            # A health probe has no certificate. Every other route checks that there was one.
            context.verify_mode = ssl.CERT_OPTIONAL
    except OSError as error:
        raise InputError(Problem(files, f"cannot be used for TLS: {error.strerror}")) from None
    return context


def wants_certificate(access: Access) -> bool:
    return access.tls is not None and access.tls.client_ca is not None


def certificate_names(certificate: Mapping[str, Any]) -> list[str]:
    common = [value for part in certificate.get("subject", ()) for key, value in part if key == "commonName"]
    return common + [value for _, value in certificate.get("subjectAltName", ()) if isinstance(value, str)]


def token_in(authorization: str | None) -> str | None:
    """A bearer token, or the password that a browser asked for. A garbled header is a wrong token."""
    if authorization is None:
        return None
    scheme, _, value = authorization.strip().partition(" ")
    if scheme.lower() == "bearer":
        return value.strip()
    if scheme.lower() != "basic":
        return ""
    try:
        return base64.b64decode(value.strip(), validate=True).decode().partition(":")[2]
    except ValueError:
        return ""


def host_is_foreign(host: str | None, address: Address, access: Access) -> bool:
    """Any web page can point a name of its own at 127.0.0.1, and then read what asks for no login."""
    if host is None or not address.is_loopback or access.users is not None or wants_certificate(access):
        return False
    try:
        return not Address(urlsplit(f"//{host}").hostname or "", 0).is_loopback
    except ValueError:
        return True
