"""A shelf of coherent transponders."""

import asyncio
from collections.abc import Callable
from decimal import Decimal
from functools import partial

from drivers.emulator import models
from drivers.emulator.channels import Channels, Tuning, assignments
from drivers.emulator.errors import RpcError
from drivers.emulator.hardware import DARK_DBM, At, Hardware, dangling
from drivers.emulator.light import Light, Line, Transceiver
from drivers.emulator.schema import Identity, Tree, below
from drivers.emulator.traits import Traits
from drivers.inventory import Device
from drivers.plant import Plant, Signal
from drivers.standard import standard_mode_ids

_POWER_DBM = (-20, 10)
_MODULATIONS = {"BPSK": "BPSK"} | {name: f"DP_{name}" for name in ("QPSK", "8QAM", "16QAM", "32QAM", "64QAM")}


class Shelf(Hardware):
    def __init__(self, device: Device, plant: Plant, light: Light, traits: Traits) -> None:
        self._line_ports = {transponder.name: transponder.line_port for transponder in device.transponders}
        self._owners = {port: t.name for t in device.transponders for port in t.client_ports}
        components = {
            **dict.fromkeys(self._line_ports, Identity(models.TRANSPORT_TYPES, "OPTICAL_CHANNEL")),
            **dict.fromkeys(filter(None, self._line_ports.values()), Identity(models.PLATFORM_TYPES, "PORT")),
            **dict.fromkeys(self._owners, Identity(models.PLATFORM_TYPES, "TRANSCEIVER")),
        }
        tops, modules = [models.SHELF_COMPONENTS, models.TERMINAL_DEVICE], [models.TERMINAL]
        if traits.bond:
            tops.append(models.BONDS)
            modules.append(models.BOND)
        if traits.descriptors:
            tops.append(models.MODE_DESCRIPTORS)
            modules += [models.PROPERTIES, models.PROPERTY_TYPES]
        super().__init__(device.name, plant, light, components, *tops)
        self.modules += modules
        ids, offered = standard_mode_ids(plant), plant.sites[device.site].signals
        self._modes = {ids[s.name]: s for s in plant.signals if offered is None or s.name in offered}
        self.transceivers = light.transceivers[device.name]
        self.tuning_s = 0.0
        self._timers: dict[Transceiver, asyncio.TimerHandle] = {}

    def factory_configuration(self) -> Tree:
        config = super().factory_configuration()
        entries = below(config, "components", "component")
        for name, port in self._line_ports.items():
            entries[name] = entries[name] | {"optical-channel": {"config": {"line-port": port}}}
        return config

    def prepare(self, config: Tree, *, undoing: bool = False) -> Callable[[], None]:
        components = self._checked_components(config)
        tunings = {}
        for name, entry in components.items():
            if name in self._line_ports or "optical-channel" in entry:
                with At(self, "components", ("component", name)):
                    tunings[name] = self._tuning(name, below(entry, "optical-channel", "config"), components)
        channels = Channels(self, config, tunings, self._owners)
        lines = channels.lines()
        for name, line in lines.items():
            old = self.transceivers[name].line
            if not undoing and old and old.laser and line.enabled and line.laser != old.laser:
                with At(self, "components", ("component", name)):
                    cause = f"{name} is enabled; disable logical channel {old.channel} before retuning it"
                    raise RpcError("in-use", cause)
        return partial(self._apply, lines, channels.bandwidths)

    def fail(self, transponder: str) -> None:
        self.transceivers[transponder].failed = True
        self.light.settle([self.transceivers[transponder]])

    def heal(self) -> None:
        self.tuning_s = 0
        ailing = [t for t in self.transceivers.values() if t.failed or t.tuning]
        for transceiver in ailing:
            transceiver.failed = False
            self._stop_tuning(transceiver)
        self.light.settle(ailing)

    def _tuning(self, name: str, settings: Tree, components: Tree) -> Tuning:
        if name not in self._line_ports:
            raise RpcError("invalid-value", f"{name} is not an optical channel")
        if (port := settings.get("line-port")) is not None:
            if port not in components:
                raise dangling(f"the component {port!r}")
            if port != self._line_ports[name]:
                raise RpcError("invalid-value", f"{name} leaves by {self._line_ports[name]}, not by {port}")
        if (frequency := settings.get("frequency")) is not None:
            self._require_in_band(frequency)
        if (mode := settings.get("operational-mode")) is not None and mode not in self._modes:
            raise RpcError("invalid-value", f"{name} has no operational-mode {mode}")
        power = settings.get("target-output-power", Decimal(0))
        if not _POWER_DBM[0] <= power <= _POWER_DBM[1]:
            message = f"target-output-power {power} is outside {_POWER_DBM[0]} to {_POWER_DBM[1]} dBm"
            raise RpcError("invalid-value", message)
        return Tuning(frequency, None if mode is None else self._modes[mode], power)

    def _apply(self, lines: dict[str, Line], bandwidths: dict[str, Decimal]) -> None:
        for name, transceiver in self.transceivers.items():
            laser = lines[name].laser if name in lines else None
            if laser != (transceiver.line.laser if transceiver.line else None):
                self._stop_tuning(transceiver)
                if laser and self.tuning_s:
                    transceiver.tuning = True
                    loop = asyncio.get_running_loop()
                    self._timers[transceiver] = loop.call_later(self.tuning_s, self._tuned, transceiver)
        self.light.set_shelf(self.name, lines, bandwidths)

    def _stop_tuning(self, transceiver: Transceiver) -> None:
        transceiver.tuning = False
        if timer := self._timers.pop(transceiver, None):
            timer.cancel()

    def _tuned(self, transceiver: Transceiver) -> None:
        self._stop_tuning(transceiver)
        self.light.settle([transceiver])

    def _readings(self, top: str, state: Tree) -> Tree:
        if top == "components":
            for name, transceiver in self.transceivers.items():
                _add_optics(state["component"][name], transceiver)
        elif top == "terminal-device":
            self._add_link_states(below(state, "logical-channels", "channel"))
            state["operational-modes"] = {"mode": {n: _mode(n, signal) for n, signal in self._modes.items()}}
        elif top == "bonds":
            active = {t.line.channel for t in self.transceivers.values() if t.line and self.light.partner(t)}
            for name, bond in below(state, "bond").items():
                for index, member in below(bond, "member").items():
                    member["active"] = "true" if index in active else "false"
                bond["delivered"] = self.light.delivered(name, at=self.name)
        else:
            state["operational-modes"] = {n: _descriptor(n, signal) for n, signal in self._modes.items()}
        return state

    def _add_link_states(self, channels: Tree) -> None:
        lit = {t.line.channel for t in self.transceivers.values() if t.line and t.source}
        for index, channel in channels.items():
            lines = {settings["logical-channel"] for settings in assignments(channel, "logical-channel")}
            up = channel["config"].get("admin-state") == "ENABLED" and (lines or {index}) <= lit
            channel["state"]["link-state"] = "UP" if up else "DOWN"


def _add_optics(component: Tree, transceiver: Transceiver) -> None:
    def power(sender: Transceiver | None) -> Tree:
        return {"instant": sender.line.power_dbm if sender and sender.line and sender.path else DARK_DBM}

    settings = below(component, "optical-channel", "config")
    readings = {"output-power": power(transceiver), "input-power": power(transceiver.source)}
    component["optical-channel"] = {**below(component, "optical-channel"), "state": settings | readings}
    if transceiver.failed:
        component["state"]["oper-status"] = Identity(models.PLATFORM_TYPES, "INACTIVE")


def _mode(mode_id: int, signal: Signal) -> Tree:
    state = {"mode-id": mode_id, "description": signal.name, "vendor-id": "lightslice"}
    return {"mode-id": mode_id, "state": state}


def _descriptor(mode_id: int, signal: Signal) -> Tree:
    state: Tree = {
        "mode-id": mode_id,
        "modulation-format": signal.modulation,
        "baud-rate": Decimal(f"{signal.baud_gbd * 1e9:.0f}"),
        "optical-channel-spectrum-width": Decimal(f"{signal.width_mhz / 1000:.2f}"),
    }
    if known := _MODULATIONS.get(signal.modulation):
        state["modulation-format"] = Identity(models.PROPERTY_TYPES, f"MODULATION_FORMAT_{known}")
    if (rate := f"TRIB_RATE_{signal.rate_gbps}G") in models.RATE_CLASSES:
        state["bit-rate"] = Identity(models.TRANSPORT_TYPES, rate)
    fec = {
        "fec-coding": Identity(models.PROPERTY_TYPES, "FEC_OTHER"),
        "coding-overhead": Decimal(f"{signal.fec_overhead_pct:.2f}"),
    }
    return {"mode-id": mode_id, "state": state, "fec": {"state": fec}}
