"""A bare NETCONF client, so that tests choose every byte that they send."""

import re
import socket
import time

import paramiko
from lxml import etree

BASE = "urn:ietf:params:xml:ns:netconf:base:1.0"
NOTIFICATION = "urn:ietf:params:xml:ns:netconf:notification:1.0"
PATIENCE_S = 60


class Refused(Exception):
    def __init__(self, errors):
        self.errors = errors
        self.tag, self.path = text(errors[0], "error-tag"), text(errors[0], "error-path")
        super().__init__(f"{self.tag}: {text(errors[0], 'error-message')}")


def find(element, path):
    """The elements at a path of local names, which may start at any depth."""
    return element.findall(".//" + "/".join("{*}" + step for step in path.split("/")))


def texts(element, path):
    return [found.text for found in find(element, path)]


def text(element, path):
    return next(iter(texts(element, path)), None)


def until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.01)


def hello(*versions):
    listed = "".join(f"<capability>urn:ietf:params:netconf:base:{v}</capability>" for v in versions)
    return f'<hello xmlns="{BASE}"><capabilities>{listed}</capabilities></hello>]]>]]>'


class Wire:
    def __init__(self, device, version="1.1", greeting=None):
        link = socket.create_connection((device.host, device.port))
        link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.transport = paramiko.Transport(link)
        try:
            self.transport.start_client(timeout=PATIENCE_S)
            shown = self.transport.get_remote_server_key()
            assert f"{shown.get_name()} {shown.get_base64()}" == device.host_key
            self.transport.auth_publickey(device.username, paramiko.Ed25519Key(filename=str(device.key_file)))
        except BaseException:
            self.transport.close()
            raise
        self.channel = self.transport.open_session()
        self.channel.settimeout(PATIENCE_S)
        self.channel.invoke_subsystem("netconf")
        self.buffer, self.chunked, self.sent, self.events = b"", False, 0, []
        greeted = self.receive()
        self.id, self.capabilities = text(greeted, "session-id"), texts(greeted, "capability")
        self.channel.sendall((greeting or hello(version)).encode())
        self.chunked = version == "1.1"

    def close(self):
        self.transport.close()

    def send(self, message):
        data = message.encode()
        self.channel.sendall(b"\n#%d\n%b\n##\n" % (len(data), data) if self.chunked else data + b"]]>]]>")

    def receive(self):
        end = b"\n##\n" if self.chunked else b"]]>]]>"
        while end not in self.buffer:
            if not (data := self.channel.recv(2**20)):
                raise EOFError
            self.buffer += data
        message, _, self.buffer = self.buffer.partition(end)
        if self.chunked:
            size, message = re.fullmatch(rb"\n#(\d+)\n(.*)", message, re.DOTALL).groups()
            assert int(size) == len(message)
        return etree.fromstring(message)

    def request(self, operation):
        self.sent += 1
        self.send(f'<rpc xmlns="{BASE}" xmlns:nc="{BASE}" message-id="{self.sent}">{operation}</rpc>')
        return str(self.sent)

    def reply(self):
        while (message := self.receive()).tag == f"{{{NOTIFICATION}}}notification":
            self.events.append(message)
        if errors := find(message, "rpc-error"):
            raise Refused(errors)
        return message

    def rpc(self, operation):
        number = self.request(operation)
        reply = self.reply()
        assert reply.get("message-id") == number
        return reply

    def edit(self, config, store="running", options=""):
        self.rpc(f"<edit-config><target><{store}/></target>{options}<config>{config}</config></edit-config>")

    def lock(self, store):
        self.rpc(f"<lock><target><{store}/></target></lock>")

    def unlock(self, store):
        self.rpc(f"<unlock><target><{store}/></target></unlock>")

    def get(self, subtree):
        return self.rpc(f'<get><filter type="subtree">{subtree}</filter></get>')[0]

    def config(self, subtree, store="running"):
        return self.rpc(f"<get-config><source><{store}/></source><filter>{subtree}</filter></get-config>")[0]

    def subscribe(self, options=""):
        self.rpc(f'<create-subscription xmlns="{NOTIFICATION}">{options}</create-subscription>')
        return self

    def news(self):
        """The notifications written since the last call: they all precede the reply to a new request."""
        self.get("")
        events, self.events = self.events, []
        return events

    def alarms(self):
        events = [event for event in self.news() if find(event, "alarm-notification")]
        return [(text(event, "resource"), text(event, "perceived-severity")) for event in events]
