"""One HTTP request, sent as given and never through a proxy."""

import ssl
from http.client import HTTPConnection, HTTPSConnection
from urllib.parse import urlsplit

from tests.harness import PATIENCE_S


def fetch(url, path, headers=None, method="GET", body=None, ca_file=None, identity=None):
    """The response, with its body as `data`. `identity` is a client's certificate and key."""
    where = urlsplit(url)
    if where.scheme == "https":
        context = ssl.create_default_context(cafile=ca_file)
        # The throw-away certificates lack the key identifiers that newer Pythons insist on.
        context.verify_flags &= ~ssl.VERIFY_X509_STRICT
        if identity:
            context.load_cert_chain(*identity)
        connection = HTTPSConnection(where.netloc, timeout=PATIENCE_S, context=context)
    else:
        connection = HTTPConnection(where.netloc, timeout=PATIENCE_S)
    try:
        connection.request(method, path, body, headers or {})
        response = connection.getresponse()
        response.data = response.read()
        return response
    finally:
        connection.close()
