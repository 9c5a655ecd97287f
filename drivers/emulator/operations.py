"""The NETCONF operations: from a request's element to the body of its reply."""

from collections.abc import Callable
from functools import partial

from drivers.emulator import models
from drivers.emulator.device import NetconfDevice
from drivers.emulator.edit import edited
from drivers.emulator.errors import RpcError
from drivers.emulator.render import render, render_error
from drivers.emulator.schema import (
    Element,
    LeafType,
    Node,
    Tree,
    below,
    enumeration,
    name_of,
    token,
    unsigned,
)
from drivers.emulator.subtree import Filter

OK = "<ok/>"
_DEFAULT_CONFIRM_S = 600


class Request:
    """One operation of one session."""

    def __init__(self, device: NetconfDevice, session: int, element: Element) -> None:
        self._device, self._stores, self._session, self._element = device, device.stores, session, element
        self._root = device.hardware.root
        self._namespace, name = name_of(element)
        self._parameters: dict[str, Element] = {}
        self.names = [name]
        """What misbehaviour knows it by. A write to running is also a "commit"."""

    def answer(self) -> str:
        name = self.names[0]
        namespace = models.NOTIFICATION if name == "create-subscription" else models.BASE
        if name not in OPERATIONS or self._namespace != namespace or not self._offered(name):
            raise _refusal("operation-not-supported", f"this device has no operation {self._element.tag}")
        handler, known = OPERATIONS[name]
        for child in self._element:
            space, parameter = name_of(child)
            if parameter not in known.split():
                raise _refusal("unknown-element", f"<{name}> takes no <{parameter}>", parameter)
            # ncclient sends a hand-written <config> or <filter> in no namespace, and many devices take it.
            if space not in (namespace, models.BASE) and (space or parameter not in ("config", "filter")):
                raise _refusal("unknown-element", f"<{parameter}> belongs in {namespace}", parameter)
            if self._parameters.setdefault(parameter, child) is not child:
                raise _refusal("bad-element", f"<{parameter}> is given twice", parameter)
        return handler(self) or OK

    def _offered(self, name: str) -> bool:
        traits = self._device.traits
        return {
            "commit": not traits.running_only,
            "discard-changes": not traits.running_only,
            "cancel-commit": not traits.running_only and traits.confirmed_commit,
            "create-subscription": traits.notifications,
        }.get(name, True)

    def _required(self, name: str) -> Element:
        if name not in self._parameters:
            raise _refusal("missing-element", f"<{self.names[0]}> needs <{name}>", name)
        return self._parameters[name]

    def _value(self, name: str, kind: LeafType, default: object = None) -> str:
        if name not in self._parameters and default is not None:
            return str(default)
        try:
            return str(kind(self._required(name)))
        except ValueError as error:
            raise _refusal("invalid-value", f"<{name}> is not {error}", name) from None

    def _text(self, name: str) -> str | None:
        return token(self._parameters[name]) if name in self._parameters else None

    def _store(self, parameter: str) -> str:
        stores = ["running"] if self._device.traits.running_only else ["running", "candidate"]
        named = [name_of(child) for child in self._required(parameter)]
        if len(named) != 1 or named[0][0] != models.BASE or named[0][1] not in stores:
            raise _refusal("invalid-value", f"<{parameter}> must name {' or '.join(stores)}", parameter)
        return named[0][1]

    def _source(self) -> Tree:
        inline = self._required("source").find(f"{{{models.BASE}}}config")
        if inline is not None:
            return edited(self._root, {}, inline, "merge", None)
        return self._stores.read(self._store("source"))

    def _filter(self, root: Node) -> Filter | None:
        element = self._parameters.get("filter")
        if element is None:
            return None
        if element.get("type", element.get(f"{{{models.BASE}}}type", "subtree")) != "subtree":
            info = {"bad-attribute": "type", "bad-element": "filter"}
            raise RpcError("bad-attribute", "only subtree filters are offered", layer="protocol", info=info)
        return Filter.parse(root, element)

    def _data(self, source: Callable[[str], Tree]) -> str:
        wanted = self._filter(self._root)
        tree = wanted.select_from(source) if wanted else {top: source(top) for top in self._root.children}
        return f"<data>{render(self._root, tree)}</data>"

    def _edit_target(self) -> str:
        store = self._store("target")
        self._stores.require_access(store, self._session)
        if self._device.misbehaviour.refuses_edit():
            raise RpcError("operation-failed", "the edit is refused, as the lab's operator asked")
        return store

    def _write(self, store: str, config: Tree) -> None:
        if store == "running":
            self.names.append("commit")
        self._stores.write(store, config, self._session)

    def get(self) -> str:
        return self._data(self._device.operational)

    def get_config(self) -> str:
        return self._data(partial(below, self._stores.read(self._store("source"))))

    def edit_config(self) -> str:
        default = self._value("default-operation", enumeration("merge", "replace", "none"), "merge")
        test = self._value("test-option", enumeration("test-then-set", "set", "test-only"), "test-then-set")
        choices = enumeration("stop-on-error", "rollback-on-error", "continue-on-error")
        carry_on = self._value("error-option", choices, "stop-on-error") == "continue-on-error"
        element, store = self._required("config"), self._edit_target()
        errors: list[RpcError] = []
        try:
            config = edited(
                self._root, self._stores.read(store), element, default, errors if carry_on else None
            )
            if test == "test-only":
                self._device.hardware.prepare(config)
            else:
                self._write(store, config)
        except RpcError as error:
            errors.append(error)
        return "".join(map(render_error, errors))

    def copy_config(self) -> None:
        config = self._source()
        if [child.tag for child in self._required("source")] == [c.tag for c in self._required("target")]:
            raise _refusal("invalid-value", "source and target are the same", "target")
        self._write(self._edit_target(), config)

    def delete_config(self) -> None:
        raise _refusal("operation-failed", f"{self._store('target')} cannot be deleted")

    def validate(self) -> None:
        self._device.hardware.prepare(self._source())

    def lock(self) -> None:
        self._stores.lock(self._store("target"), self._session)

    def unlock(self) -> None:
        self._stores.unlock(self._store("target"), self._session)

    def discard_changes(self) -> None:
        self._stores.discard(self._session)

    def commit(self) -> None:
        if self._parameters and not self._device.traits.confirmed_commit:
            raise _refusal("operation-not-supported", "this device has no confirmed commit")
        confirm_s = None
        if self._parameters.keys() - {"persist-id"}:
            self._required("confirmed")
            confirm_s = int(self._value("confirm-timeout", unsigned(32), _DEFAULT_CONFIRM_S))
            if not confirm_s:
                raise _refusal("invalid-value", "<confirm-timeout> is at least 1", "confirm-timeout")
        self._stores.commit(self._session, confirm_s, self._text("persist"), self._text("persist-id"))

    def cancel_commit(self) -> None:
        self._stores.cancel_commit(self._session, self._text("persist-id"))

    def create_subscription(self) -> None:
        self._value("stream", enumeration("NETCONF"), "NETCONF")
        if self._parameters.keys() & {"startTime", "stopTime"}:
            raise _refusal("operation-failed", "this device keeps no notifications to replay")
        if self._session in self._device.subscriptions:
            raise _refusal("operation-failed", "this session has a subscription already")
        self._device.subscriptions[self._session] = self._filter(models.EVENTS)

    def close_session(self) -> None:
        self._device.leave(self._session)

    def kill_session(self) -> None:
        victim = int(self._value("session-id", unsigned(32)))
        if victim == self._session or victim not in self._device.sessions:
            raise _refusal("invalid-value", f"no other session has the id {victim}", "session-id")
        self._device.sessions[victim].end()


def _refusal(tag: str, message: str, element: str | None = None) -> RpcError:
    return RpcError(tag, message, layer="protocol", info={"bad-element": element} if element else None)


OPERATIONS: dict[str, tuple[Callable[[Request], str | None], str]] = {
    "get": (Request.get, "filter"),
    "get-config": (Request.get_config, "source filter"),
    "edit-config": (Request.edit_config, "target default-operation test-option error-option config"),
    "copy-config": (Request.copy_config, "target source"),
    "delete-config": (Request.delete_config, "target"),
    "validate": (Request.validate, "source"),
    "lock": (Request.lock, "target"),
    "unlock": (Request.unlock, "target"),
    "discard-changes": (Request.discard_changes, ""),
    "commit": (Request.commit, "confirmed confirm-timeout persist persist-id"),
    "cancel-commit": (Request.cancel_commit, "persist-id"),
    "create-subscription": (Request.create_subscription, "stream filter startTime stopTime"),
    "close-session": (Request.close_session, ""),
    "kill-session": (Request.kill_session, "session-id"),
}
"""Each operation's handler and the names of its parameters."""
