"""A throw-away certificate authority."""

import ipaddress
from datetime import UTC, datetime, timedelta

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec


def _name(text):
    return x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, text)])


class Authority:
    def __init__(self, folder):
        folder.mkdir(parents=True, exist_ok=True)
        self._folder, self._key = folder, ec.generate_private_key(ec.SECP256R1())
        self.file, _ = self._write("ca", self._key, x509.BasicConstraints(ca=True, path_length=0))

    def issue(self, name):
        """The files of a certificate that is good for loopback, and of its key."""
        loopback = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))])
        return self._write(name, ec.generate_private_key(ec.SECP256R1()), loopback)

    def _write(self, name, key, extension):
        now = datetime.now(UTC)
        certificate = (
            x509.CertificateBuilder(_name("ca"), _name(name), key.public_key(), x509.random_serial_number())
            .not_valid_before(now - timedelta(days=1))
            .not_valid_after(now + timedelta(days=1))
            .add_extension(extension, critical=name == "ca")
            .sign(self._key, hashes.SHA256())
        )
        pem = serialization.Encoding.PEM
        files = self._folder / f"{name}.crt", self._folder / f"{name}.key"
        files[0].write_bytes(certificate.public_bytes(pem))
        files[1].write_bytes(
            key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
        )
        return files
