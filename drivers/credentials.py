"""A device's password and pinned host key, from where the inventory says they are."""

import base64
import os

from drivers.inventory import Device

_KEY_TYPES = ("ssh-ed25519", "ssh-rsa", "ecdsa-sha2-nistp256", "ecdsa-sha2-nistp384", "ecdsa-sha2-nistp521")


def password_of(device: Device) -> str | None:
    """Read at each login, so that it can be changed. A ValueError never quotes the inventory's value,
    in case someone wrote the password itself there."""
    if device.password_env:
        if not (password := os.environ.get(device.password_env)):
            raise ValueError("the environment variable that password_env names is not set")
        return password
    if device.password_file:
        try:
            with device.password_file.open(encoding="utf-8-sig") as file:
                password = file.readline(4096).rstrip("\r\n")
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or "it is not UTF-8 text"
            raise ValueError(f"the file that password_file names cannot be read: {cause.lower()}") from None
        if not password:
            raise ValueError("the first line of the file that password_file names is empty")
        return password
    return None


def key_type(blob: bytes) -> str:
    return blob[4 : 4 + int.from_bytes(blob[:4])].decode("ascii", "replace")


def host_key_blob(text: str) -> bytes:
    """Takes a line of a .pub file or of ssh-keyscan, or the base64 part alone."""
    for word in text.split():
        try:
            blob = base64.b64decode(word, validate=True)
        except ValueError:
            continue
        if key_type(blob) in _KEY_TYPES and _is_whole(blob):
            return blob
    raise ValueError('is not an Ed25519, ECDSA or RSA public key such as "ssh-ed25519 AAAA..."')


def _is_whole(blob: bytes) -> bool:
    """A key is two or more fields, each after its length."""
    end = fields = 0
    while end < len(blob):
        end, fields = end + 4 + int.from_bytes(blob[end : end + 4]), fields + 1
    return end == len(blob) and fields > 1
