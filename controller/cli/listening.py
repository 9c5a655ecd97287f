"""The options of `serve` that say where it listens and who may call."""

import re
import ssl
from pathlib import Path

from controller.formats.access import read_users
from controller.model.access import Access, Address, Tls
from controller.model.errors import InputError, Problem, quoted


def address_of(text: str, option: str) -> Address:
    found = re.fullmatch(r"(?:\[([0-9a-fA-F:.]+)\]|([\w.-]+)):(\d{1,5})", text, re.ASCII)
    if not found or int(found[3]) > 65_535:
        raise InputError(Problem(option, f"write HOST:PORT, such as 127.0.0.1:50051, not {quoted(text)}"))
    return Address(found[1] or found[2], int(found[3]))


def access_of(cert: Path | None, key: Path | None, client_ca: Path | None, users_file: Path | None) -> Access:
    if (cert is None) != (key is None) or (client_ca and cert is None):
        raise InputError(Problem("--tls-cert, --tls-key", "TLS needs both"))
    tls = Tls(cert, key, client_ca) if cert and key else None
    if tls:
        _check_files(tls)
    users = read_users(users_file) if users_file else None
    for index, user in enumerate(users or ()):
        if user.certificate_name and client_ca is None:
            place = f"users[{index}].certificate_name"
            raise InputError(Problem(place, "needs --tls-client-ca to check certificates", str(users_file)))
    return Access(tls, users)


def _check_files(tls: Tls) -> None:
    """gRPC would only say that it cannot bind."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    for option, file in (
        ("--tls-cert", tls.cert),
        ("--tls-key", tls.key),
        ("--tls-client-ca", tls.client_ca),
    ):
        try:
            if file:
                file.read_bytes()
        except OSError as error:
            raise InputError(Problem(option, f"cannot read {file}: {error.strerror}")) from None
    try:
        context.load_cert_chain(tls.cert, tls.key, password="")
    except ssl.SSLError:
        cause = f"{tls.cert} and {tls.key} are not a PEM certificate and its key, without a passphrase"
        raise InputError(Problem("--tls-cert, --tls-key", cause)) from None
    try:
        if tls.client_ca:
            context.load_verify_locations(tls.client_ca)
    except ssl.SSLError:
        raise InputError(Problem("--tls-client-ca", f"{tls.client_ca} holds no PEM certificate")) from None


def check_exposure(addresses: dict[str, Address], access: Access) -> None:
    problems = [
        Problem(
            option,
            f"{address} is beyond loopback, which needs TLS (--tls-cert, --tls-key) and authentication "
            "(--access or --tls-client-ca); to go without, give --allow-insecure",
        )
        for option, address in addresses.items()
        if not address.is_loopback and not access.secure
    ]
    if problems:
        raise InputError(*problems)
