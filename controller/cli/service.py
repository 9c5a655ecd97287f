"""A running controller with its servers: what `serve` and `demo` start."""

import logging
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace

from controller.api.server import ApiServer
from controller.lifecycle.leadership import Equipment, Leadership
from controller.lifecycle.settings import Timing
from controller.model.access import Access, Address
from controller.model.errors import ControllerError
from controller.model.network import Network
from controller.store.database import Database
from controller.web.server import WebServer
from drivers.contract import Payload
from drivers.dry import DryFleet
from drivers.fleet import Fleet, Settings
from drivers.inventory import Inventory
from drivers.plant import Plant
from drivers.session_log import SessionLog
from drivers.standard import standard_inventory

_log = logging.getLogger(__name__)
DEFAULT_HTTP = Address("127.0.0.1", 8050)
ANY_PORT = Address("127.0.0.1", 0)
_USUAL_TIMING, _OPEN_ACCESS = Timing(), Access()


@dataclass(frozen=True)
class Service:
    leadership: Leadership
    address: Address
    url: str


def real_equipment(inventory: Inventory, plant: Plant, settings: Settings) -> Equipment:
    def connect(may_write: Callable[[], bool], sessions: SessionLog) -> Fleet:
        return Fleet(inventory, plant, replace(settings, may_write=may_write, session_log=sessions))

    return Equipment(inventory, connect)


def dry_equipment(plant: Plant, sink: Callable[[Payload], None]) -> Equipment:
    inventory = standard_inventory(plant)
    return Equipment(inventory, lambda *_: DryFleet(inventory, plant, sink), dry_run=True)


@contextmanager
def serving(
    network: Network,
    equipment: Equipment,
    database: Database,
    timing: Timing = _USUAL_TIMING,
    listen: Address = ANY_PORT,
    http: Address | None = ANY_PORT,
    access: Access = _OPEN_ACCESS,
) -> Iterator[Service]:
    """Takes the state, then both ports, and only then touches a device. Without `http`, any port will do."""
    leadership = Leadership(network, equipment, database, timing)
    with ExitStack() as stack:
        stack.callback(leadership.stop)
        leadership.claim()
        api = ApiServer(leadership, listen, access)
        stack.callback(api.stop)
        web = _web_server(leadership, http, access)
        web.start()
        stack.callback(web.stop)
        # Stopped first, so that open calls end with UNAVAILABLE and their clients move on.
        stack.callback(leadership.stop)
        api.start()
        leadership.start()
        yield Service(leadership, api.address, web.url)


def _web_server(leadership: Leadership, http: Address | None, access: Access) -> WebServer:
    try:
        return WebServer(leadership, http or DEFAULT_HTTP, access)
    except OSError as error:
        if http is not None:
            raise ControllerError(f"cannot listen on {http}: {error.strerror}; give another --http") from None
    _log.warning("%s is in use, so the dashboard takes another port", DEFAULT_HTTP)
    return WebServer(leadership, ANY_PORT, access)
