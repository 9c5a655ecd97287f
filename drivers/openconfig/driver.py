"""The driver for devices that speak OpenConfig over NETCONF."""

from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from lxml import etree

from drivers.configuration import Setup
from drivers.driver import Abilities, Events, Light, Role
from drivers.errors import DeviceError, DriverError, UnreachableError
from drivers.inventory import Device
from drivers.netconf import peers
from drivers.netconf.errors import RpcError
from drivers.netconf.modules import modules_of, schema_of
from drivers.netconf.transaction import Datastore
from drivers.openconfig import edits, modes, replies
from drivers.openconfig.components import COMPONENTS, components_from
from drivers.openconfig.names import BOND_MODULE
from drivers.openconfig.validation import Validator, folder_validator, served_validator
from drivers.plant import Plant
from drivers.settings import Settings
from drivers.xml import Element, child, text

if TYPE_CHECKING:
    from drivers.netconf.session import NetconfSession
    from drivers.netconf.ssh import SshConnection

_SUBSCRIBE = '<create-subscription xmlns="urn:ietf:params:xml:ns:netconf:notification:1.0"/>'


class OpenConfigDriver:
    """Edits on one session and watches on a second, so that no alarm waits behind a commit."""

    _session: "NetconfSession"
    _poller: "NetconfSession"
    _datastore: Datastore

    def __init__(self, device: Device, plant: Plant, settings: Settings) -> None:
        self._device, self._plant, self._settings = device, plant, settings
        self._ssh: SshConnection | None = None
        self._validator: Validator | None = None
        self._configuration = ""
        self._reader = replies.SetupReader(device.profile)
        self._session_ids: set[str] = set()
        self._hides_keys = False
        self._alarm_lists = [replies.ALARMS]
        self._refused: set[str] = set()
        self._answered: set[str] = set()

    def render(self, before: Setup, after: Setup) -> str:
        return edits.render(before, after, self._device.profile)

    def connect(self, events: Events) -> None:
        # Imported here because a dry run renders without them.
        from drivers.netconf.ssh import SshConnection

        self._ssh = SshConnection(self._device, self._settings.connect_timeout_s)
        self._ssh.open()
        self._session = self._poller = self._new_session(events)

    def open(self, events: Events) -> Abilities:
        device, is_shelf = self._device, self._device.kind == "shelf"
        self.connect(events)
        self._datastore = Datastore(self._session, device.profile, self._settings)
        modules = modules_of(self._session)
        bond = is_shelf and device.profile.bond and BOND_MODULE in modules
        shelf = replies.CHANNELS + replies.TUNINGS + (replies.BONDS if bond else "")
        self._configuration = shelf if is_shelf else replies.PASSBANDS
        self._validator = self._load_validator(modules)
        lists_sessions = "ietf-netconf-monitoring" in modules and bool(peers.peers_of(self._session))
        sessions = self._settings.session_log if lists_sessions else None
        if sessions:
            peers.end_former(self._session, sessions, self._settings)
        subscribed = self._watch(events)
        if sessions:
            peers.record_own(self._session, sessions, self._session_ids)
        if "ietf-alarms" in modules:
            self._alarm_lists.append(replies.IETF_ALARMS)
        alarms = subscribed and "ietf-alarms" in modules
        words = [self._datastore.summary, "alarm notifications" if alarms else "polled"]
        words += [] if lists_sessions else ["no session list"]
        abilities = Abilities(sends_alarms=alarms, sends_changes=subscribed)
        if is_shelf:
            offered = modes.modes_from(map(self._get, (modes.MODE_LIST, modes.DESCRIPTORS)))
            matched = modes.match_modes(self._plant.signals, offered, device.profile)
            centre_mhz = modes.centre_range(self._get(modes.LINECARDS))
            abilities = replace(abilities, modes=matched, bond=bond, centre_mhz=centre_mhz)
            words += ["bond" if bond else "no bond", f"{len(matched)} of {len(self._plant.signals)} modes"]
        return replace(abilities, summary=", ".join(words))

    def close(self) -> None:
        if self._ssh:
            self._ssh.close()

    def components(self) -> dict[str, Role | None]:
        return {each.name: each.role for each in components_from(self._session.get(COMPONENTS))}

    def describe(self) -> Element:
        """The components, channels and modes, as one <data> element."""
        data = self._session.get(COMPONENTS)
        for subtree in (replies.CHANNELS, modes.MODE_LIST, modes.DESCRIPTORS):
            data.extend(list(self._get(subtree)))
        return data

    @property
    def host_key(self) -> str:
        return self._ssh.host_key if self._ssh else ""

    def read(self) -> Setup:
        return self._reader.setup_from(self._keyed(self._session.get_config, self._configuration))

    def sense(self, setup: Setup) -> Light:
        """A line is up by its link state, or where the device has none, by its receiver's input power."""
        lines = {index: each.transponders[0] for index, each in setup.channels.items() if each.transponders}
        light = replies.light_from(self._get(*self._alarm_lists, *[replies.LINK_STATES] * bool(lines)))
        if silent := lines.keys() - light.lines.keys():
            powered = replies.powered_from(self._get(replies.INPUT_POWERS), self._device.profile)
            measured = {index: powered[lines[index]] for index in silent if lines[index] in powered}
            return replace(light, lines={**light.lines, **measured})
        return light

    def locked(self) -> AbstractContextManager[None]:
        return self._datastore.locked()

    def write(self, before: Setup, after: Setup) -> Setup:
        config, found = self.render(before, after), before
        if self._validator and (fault := self._validator.fault_in(config)):
            raise DeviceError(self._device.name, f"the edit was not sent, as the models refuse it: {fault}")

        def stored() -> bool:
            nonlocal found
            found = self.read()
            return not found.unmet(before, after)

        self._datastore.edit(config, stored)
        return found

    def _new_session(self, events: Events) -> "NetconfSession":
        from drivers.netconf.session import NetconfSession

        assert self._ssh
        session = NetconfSession(self._device.name, self._ssh.netconf_channel(), self._settings.rpc_timeout_s)
        session.greet(self._settings.connect_timeout_s)
        session.on_lost = events.lost
        self._session_ids.add(session.id)
        return session

    def _watch(self, events: Events) -> bool:
        """Opens the second session if the device allows one, and returns whether it is subscribed."""
        assert self._ssh
        watcher, interleaves = self._session, self._session.has("interleave")
        if not self._device.profile.single_session:
            with suppress(UnreachableError):
                watcher = self._new_session(events)
            if not self._ssh.is_open:
                advice = "if that goes on, set single_session in its profile"
                raise UnreachableError(self._device.name, f"it hung up at a second session; {advice}")
        subscribed = False
        if watcher.has("notification") and (interleaves or watcher is not self._session):
            watcher.on_notification = partial(self._on_notification, events)
            with suppress(RpcError):
                watcher.call(_SUBSCRIBE)
                subscribed = True
        self._poller = watcher if interleaves or not subscribed else self._session
        return subscribed

    def _on_notification(self, events: Events, notification: Element) -> None:
        if (alarm := child(notification, "alarm-notification")) is not None:
            if replies.is_loss_of_signal(replies.ietf_type(alarm)):
                resource = replies.component_of(text(alarm, "resource") or "")
                events.loss_of_signal(resource, text(alarm, "perceived-severity") != "cleared")
            else:
                events.state_changed()
        elif (change := child(notification, "netconf-config-change")) is not None:
            ours = text(change, "changed-by/session-id") == self._session.id
            if not ours and text(change, "datastore") in (None, "running"):
                events.configuration_changed()

    def _keyed(self, ask: Callable[[str], Element], subtrees: str) -> Element:
        if not self._hides_keys:
            if not replies.lacks_names(data := ask(subtrees)):
                return data
            self._hides_keys = True
        return ask(replies.with_names(subtrees))

    def _get(self, *subtrees: str) -> Element:
        """State that a device need not have. Some refuse a whole filter over one unknown namespace."""
        asked = [subtree for subtree in subtrees if subtree not in self._refused]
        try:
            data = self._keyed(self._poller.get, "".join(asked)) if asked else etree.Element("data")
            self._answered.update(asked)
            return data
        except RpcError as error:
            if len(asked) > 1:
                data = etree.Element("data")
                data.extend(top for subtree in asked for top in list(self._get(subtree)))
                return data
            # A passing fault must not be taken for a device without alarms.
            if error.tag in ("resource-denied", "in-use") or asked[0] in self._answered:
                raise
            self._refused.add(asked[0])
            return etree.Element("data")

    def _load_validator(self, modules: dict[str, tuple[str, ...]]) -> Validator | None:
        if not self._settings.validate_from_device:
            return folder_validator(self._settings.models) if self._settings.models else None
        try:
            return served_validator(self._device.kind, modules, partial(schema_of, self._session))
        except UnreachableError:
            raise
        except DriverError as error:
            if self._settings.models:
                return folder_validator(self._settings.models)
            cause = error.cause if isinstance(error, DeviceError) else str(error)
            raise DeviceError(self._device.name, f"its edits cannot be validated: {cause}") from None
