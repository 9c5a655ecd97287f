"""A device's other sessions (RFC 6022), and the end of those that a controller of ours left behind.

A paused or cut-off controller keeps its locks and its unconfirmed commit for as long as the device
keeps its session. An account may be shared and an id is used again after a reboot, so a session counts
as ours only if id, user, source host and login time are all as that controller recorded them.
"""

import json
import logging
from collections.abc import Collection
from typing import TYPE_CHECKING, NamedTuple

from drivers.netconf.errors import RpcError
from drivers.netconf.modules import MONITORING
from drivers.session_log import SessionLog
from drivers.settings import Settings
from drivers.xml import children, text, whole

if TYPE_CHECKING:
    from drivers.netconf.session import NetconfSession

log = logging.getLogger(__name__)

_SESSIONS = f'<netconf-state xmlns="{MONITORING}"><sessions/></netconf-state>'


class Peer(NamedTuple):
    id: str
    username: str
    host: str
    login_time: str

    def __str__(self) -> str:
        facts = {"of user": self.username, "from": self.host, "since": self.login_time}
        return " ".join([f"session {self.id}", *(f"{word} {fact}" for word, fact in facts.items() if fact)])


def peers_of(session: "NetconfSession") -> list[Peer]:
    """All sessions, this one included. Empty if the device does not tell."""
    try:
        entries = children(session.get(_SESSIONS), "netconf-state/sessions/session")
    except RpcError:
        return []
    return [
        Peer(str(number), *(text(entry, leaf) or "" for leaf in ("username", "source-host", "login-time")))
        for entry in entries
        if (number := whole(entry, "session-id"))
    ]


def described(session: "NetconfSession", other: str) -> str:
    return next((str(peer) for peer in peers_of(session) if peer.id == other), f"session {other}")


def end_former(session: "NetconfSession", sessions: SessionLog, settings: Settings) -> None:
    """The device then releases their locks, and takes back what they had not confirmed."""
    if not sessions.recall(session.device):
        return
    for peer in _recorded(session, sessions, peers_of(session)):
        if peer.id != session.id and settings.may_write():
            try:
                session.call(f"<kill-session><session-id>{peer.id}</session-id></kill-session>")
                log.info("device %s: ended our former %s", session.device, peer)
            except RpcError as error:
                log.warning("device %s: our former %s stays: %s", session.device, peer, error.cause)


def record_own(session: "NetconfSession", sessions: SessionLog, ids: Collection[str]) -> None:
    """Must precede the first lock. Former sessions that are still there stay on record."""
    peers = peers_of(session)
    if own := [peer for peer in peers if peer.id in ids and peer.login_time]:
        sessions.record(session.device, json.dumps(sorted({*own, *_recorded(session, sessions, peers)})))


def _recorded(session: "NetconfSession", sessions: SessionLog, peers: list[Peer]) -> list[Peer]:
    try:
        entries = json.loads(sessions.recall(session.device))
    except ValueError:
        return []
    return [peer for peer in peers if isinstance(entries, list) and list(peer) in entries]
