"""One device as its NETCONF sessions see it: capabilities, datastores and notifications."""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Protocol

from drivers.emulator import models
from drivers.emulator.datastores import Datastores
from drivers.emulator.edit import changes
from drivers.emulator.hardware import ALARM_TEXTS, Hardware
from drivers.emulator.light import Alarm
from drivers.emulator.misbehaviour import Misbehaviour
from drivers.emulator.render import XPath, render
from drivers.emulator.schema import Identity, Tree
from drivers.emulator.subtree import Filter
from drivers.emulator.traits import Traits

USERNAME = "lightslice"
HOST = "127.0.0.1"
BASE_1_0, BASE_1_1 = "urn:ietf:params:netconf:base:1.0", "urn:ietf:params:netconf:base:1.1"
_ALARM_TYPES = {"LOS": "loss-of-signal", "EQPT": "equipment-failure"}


class Peer(Protocol):
    """A client's session."""

    def send(self, messages: Sequence[str]) -> None: ...

    def resume(self) -> None:
        """Sends a reply that is being held back, and goes on to the next request."""

    def end(self) -> None: ...


class NetconfDevice:
    def __init__(self, hardware: Hardware, traits: Traits) -> None:
        self.hardware, self.traits = hardware, traits
        self.misbehaviour = Misbehaviour()
        self.stores = Datastores(hardware, lambda: self.misbehaviour.forgets_commit(), self._report_change)
        self.sessions: dict[int, Peer] = {}
        self.subscriptions: dict[int, Filter | None] = {}
        self._login_times: dict[int, str] = {}
        self._last_session = 0

    @property
    def reachable(self) -> bool:
        return not self.misbehaviour.disconnected and self.hardware.name not in self.hardware.light.unpowered

    def capabilities(self) -> list[str]:
        features = ["writable-running:1.0", "rollback-on-error:1.0", "validate:1.0", "validate:1.1"]
        modules = [*self.hardware.modules, models.MONITORING]
        if not self.traits.running_only:
            features.append("candidate:1.0")
            if self.traits.confirmed_commit:
                features += ["confirmed-commit:1.0", "confirmed-commit:1.1"]
        if self.traits.notifications:
            features += ["notification:1.0", "interleave:1.0"]
            modules += [models.IETF_ALARMS, models.EMULATOR_ALARMS, models.NETCONF_EVENTS]
        return [
            BASE_1_0,
            BASE_1_1,
            *(f"urn:ietf:params:netconf:capability:{feature}" for feature in features),
            *(f"{module.namespace}?module={module.name}" for module in modules),
        ]

    def operational(self, top: str) -> Tree:
        """One top-level container as `<get>` shows it."""
        if top != models.NETCONF_STATE.name:
            return self.hardware.operational(self.stores.running, top)
        client = {
            "transport": Identity(models.MONITORING, "netconf-ssh"),
            "username": USERNAME,
            "source-host": HOST,
        }
        entries = {n: {"session-id": n, **client, "login-time": at} for n, at in self._login_times.items()}
        return {"sessions": {"session": entries}}

    def join(self, peer: Peer) -> int:
        self._last_session += 1
        self.sessions[self._last_session] = peer
        self._login_times[self._last_session] = _now()
        return self._last_session

    def leave(self, session: int) -> None:
        if self.sessions.pop(session, None):
            del self._login_times[session]
            self.subscriptions.pop(session, None)
            self.stores.release(session)

    def report_alarms(self, alarms: list[tuple[Alarm, bool]]) -> None:
        if not self.subscriptions:
            return
        now = _now()
        events = [
            {
                "resource": alarm.resource,
                "alarm-type-id": Identity(models.EMULATOR_ALARMS, _ALARM_TYPES[alarm.kind]),
                "alarm-type-qualifier": "",
                "time": now,
                "perceived-severity": "critical" if raised else "cleared",
                "alarm-text": ALARM_TEXTS[alarm.kind],
            }
            for alarm, raised in alarms
        ]
        self._notify("alarm-notification", events, now)

    def _report_change(self, before: Tree, after: Tree, session: int | None) -> None:
        if not self.subscriptions:
            return
        client = {"username": USERNAME, "session-id": session, "source-host": HOST}
        edits = {
            path: {"target": XPath(path), "operation": operation}
            for path, operation in changes(self.hardware.root, before, after)
        }
        event = {"changed-by": client if session else {"server": ""}, "datastore": "running", "edit": edits}
        self._notify("netconf-config-change", [event], _now())

    def _notify(self, name: str, events: Sequence[Tree], now: str) -> None:
        head = f'<notification xmlns="{models.NOTIFICATION}"><eventTime>{now}</eventTime>'
        trees = [{name: event} for event in events]
        for session, wanted in list(self.subscriptions.items()):
            chosen = (tree for tree in trees if wanted is None or wanted.select(tree))
            self.sessions[session].send([f"{head}{render(models.EVENTS, t)}</notification>" for t in chosen])


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="microseconds")
