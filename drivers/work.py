"""What some orders ask of one device. Each step takes the device's setup and returns the next one."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from decimal import Decimal

from drivers.configuration import (
    FREQUENCY,
    LINE_PORT,
    MODE,
    POWER,
    TUNING,
    Bond,
    Passband,
    Setup,
    differences,
    put,
    tuning_value,
)
from drivers.driver import Abilities
from drivers.errors import DeviceError
from drivers.inventory import Device
from drivers.lightpaths import Order
from drivers.limits import band_mhz, max_passband_mhz
from drivers.plant import Plant
from drivers.shares import RoadmShare, Share, ShelfShare


@dataclass
class BondWork:
    """One order's lightpaths that end on a shelf."""

    order: Order
    staying: list[ShelfShare] = field(default_factory=list)
    leaving: list[ShelfShare] = field(default_factory=list)

    def is_foreign(self, setup: Setup) -> bool:
        """A bond of our name is someone else's if it has members, and never had one of ours."""
        bond = setup.bonds.get(self.order.bundle.name)
        return bool(bond and bond.members) and not any(
            share.lightpath.established or (bond and share.line in bond.members and share.owned(setup))
            for share in (*self.staying, *self.leaving)
        )

    def wanted(self, setup: Setup) -> Bond | None:
        bonded = [share for share in self.staying if not share.end.client_ports]
        members = frozenset(share.line for share in bonded if share.line in share.owned(setup))
        if members or (bonded and self.order.bundle.name in setup.bonds):
            return Bond(round(self.order.bundle.bandwidth_gbps, 3), members)
        return None


@dataclass(eq=False)
class Work:
    device: Device
    plant: Plant
    coming: list[RoadmShare | ShelfShare] = field(default_factory=list)
    leaving: list[RoadmShare | ShelfShare] = field(default_factory=list)
    bonds: dict[str, BondWork] = field(default_factory=dict)

    def darken(self, setup: Setup, _: Abilities) -> Setup:
        """Takes leaving lines out of their bonds and turns their lasers off."""
        after = setup.copy()
        for share in self.leaving:
            assert isinstance(share, ShelfShare)
            if share.line in share.owned(setup):
                for name, bond in after.bonds.items():
                    after.bonds[name] = replace(bond, members=bond.members - {share.line})
                after.channels[share.line] = replace(setup.channels[share.line], enabled=False)
            if "admin-state" in self.device.profile.omit:
                _remove_end(after, share)
        for name, work in self.bonds.items():
            if not (work.order.set_up and work.staying) and not work.is_foreign(setup):
                put(after.bonds, name, work.wanted(after))
        return after

    def clear(self, setup: Setup, numbers: Collection[int]) -> Setup:
        """Removes these leaving lightpaths."""
        after = setup.copy()
        for share in self.leaving:
            if share.lightpath.number not in numbers:
                continue
            if isinstance(share, ShelfShare):
                _remove_end(after, share)
            else:
                for index in share.owned(setup):
                    del after.passbands[index]
        return after

    def connect(self, setup: Setup, abilities: Abilities) -> Setup:
        """Opens the coming lightpaths' way through a ROADM."""
        after, changed = setup.copy(), []
        for share in self.coming:
            assert isinstance(share, RoadmShare)
            owned = share.owned(setup)
            for index, passband in share.passbands.items():
                if index in setup.passbands and index not in owned:
                    raise self._refusal(f"media channel {index} is someone else's")
                if setup.passbands.get(index) != passband:
                    self._require_spectrum(share, abilities)
                    after.passbands[index] = passband
                    changed.append((share, passband))
        for share, passband in changed:
            for index, other in after.passbands.items():
                if _collide(passband, other) and index not in share.passbands:
                    raise self._refusal(f"media channel {index} already uses {_thz(other)} on the same port")
        return after

    def pause(self, setup: Setup, abilities: Abilities) -> Setup:
        """Turns off the lasers that `light` would otherwise retune while they shine."""
        after, lit = setup.copy(), self.light(setup, abilities)
        for share in self.coming:
            assert isinstance(share, ShelfShare)
            keys = [(share.end.transponder, name) for name in (FREQUENCY, MODE)]
            retuned = any(setup.tuning.get(key) != lit.tuning[key] for key in keys)
            if retuned and share.line in setup.channels and "admin-state" not in self.device.profile.omit:
                after.channels[share.line] = replace(setup.channels[share.line], enabled=False)
        return after

    def light(self, setup: Setup, abilities: Abilities) -> Setup:
        """Tunes the coming lightpaths' lasers, turns them on and bonds them."""
        after = setup.copy()
        for share in self.coming:
            assert isinstance(share, ShelfShare)
            self._require_end(after, share, abilities)
            after.channels.update(share.channels)
            for name, value in _tuning(share, abilities).items():
                after.tuning[share.end.transponder, name] = value
        for name, work in self.bonds.items():
            if work.order.set_up and work.staying and abilities.bond:
                if work.is_foreign(setup):
                    raise self._refusal(f"the bond {name} is someone else's")
                put(after.bonds, name, work.wanted(after))
        return after

    def set_up(self, setup: Setup, abilities: Abilities) -> Setup:
        return (self.connect if self.device.kind == "roadm" else self.light)(setup, abilities)

    def notes(self, before: Setup, after: Setup) -> tuple[str, ...]:
        """In words, what an edit stands for."""
        notes = []
        for share in (*self.leaving, *self.coming):
            if _entries(share, before) != _entries(share, after):
                notes.append(f"{share.bundle}: {_action(share, after)}: {_described(share)}")
        for name, _, bond in differences(before.bonds, after.bonds):
            does = f"bond {bond.bandwidth_gbps:.10g} Gb/s over {len(bond.members)}" if bond else ""
            plural = "" if bond and len(bond.members) == 1 else "s"
            notes.append(f"{name}: {does} lightpath{plural}" if bond else f"{name}: remove the bond")
        return tuple(notes)

    def _require_spectrum(self, share: Share, abilities: Abilities) -> None:
        lightpath = share.lightpath
        lower, upper = band_mhz(self.device, abilities, self.plant)
        if lightpath.lower_mhz < lower or lightpath.upper_mhz > upper:
            band = f"{lightpath.lower_mhz / 1e6:.10g}-{lightpath.upper_mhz / 1e6:.10g} THz"
            raise self._refusal(f"{band} is outside its band")
        width, widest = lightpath.upper_mhz - lightpath.lower_mhz, max_passband_mhz(self.device, self.plant)
        if widest and width > widest:
            needs = f"{lightpath.signal.name} needs {width / 1000:g}"
            raise self._refusal(f"it passes at most {widest / 1000:g} GHz, and {needs}")

    def _require_end(self, setup: Setup, share: ShelfShare, abilities: Abilities) -> None:
        end, owned, wanted = share.end, share.owned(setup), share.channels
        self._require_spectrum(share, abilities)
        if share.lightpath.signal.name not in abilities.modes:
            raise self._refusal(f"it has no operational mode for {share.lightpath.signal.name}")
        if not (abilities.bond or end.client_ports):
            raise self._refusal("it has no bond module, and the lightpath was planned without client ports")
        for index, channel in setup.channels.items():
            if index in owned:
                continue
            if index in wanted:
                raise self._refusal(f"logical channel {index} is someone else's")
            if end.transponder in channel.transponders:
                raise self._refusal(f"logical channel {index} already uses {end.transponder}")
            if channel.client_port in end.client_ports:
                raise self._refusal(f"logical channel {index} already uses {channel.client_port}")

    def _refusal(self, cause: str) -> DeviceError:
        return DeviceError(self.device.name, cause)


def _tuning(share: ShelfShare, abilities: Abilities) -> dict[str, Decimal | str]:
    """Output power is the inventory's, else what the idle transponder had, else the profile's."""
    profile, transponder, resting = share.device.profile, share.transponder, dict(share.end.resting)
    dbm = profile.power_dbm if transponder.power_dbm is None else transponder.power_dbm
    power = f"{dbm:.2f}" if profile.power_scale == 1 else str(round(dbm * profile.power_scale))
    texts = {
        FREQUENCY: str(share.lightpath.centre_mhz),
        POWER: resting.get(POWER, power) if transponder.power_dbm is None else power,
        MODE: str(abilities.modes[share.lightpath.signal.name]),
        LINE_PORT: transponder.line_port,
    }
    return {
        name: tuning_value(name, text) for name, text in texts.items() if text and name not in profile.omit
    }


def _remove_end(setup: Setup, share: ShelfShare) -> None:
    """Also puts the transponder to rest, unless the lightpath never had it or has lost it."""
    transponder, owned, resting = share.end.transponder, share.owned(setup), dict(share.end.resting)
    for index in owned:
        del setup.channels[index]
    tuned = setup.tuning.get((transponder, FREQUENCY)) == share.lightpath.centre_mhz
    taken = any(transponder in channel.transponders for channel in setup.channels.values())
    if (owned or tuned or share.lightpath.established) and not taken:
        for name in TUNING:
            put(
                setup.tuning,
                (transponder, name),
                tuning_value(name, resting[name]) if name in resting else None,
            )


def _collide(ours: Passband, other: Passband) -> bool:
    """A passband that names no port may be on any."""
    return (
        ours.lower_mhz < other.upper_mhz
        and other.lower_mhz < ours.upper_mhz
        and (ours.source == other.source or ours.dest == other.dest or not (other.source or other.dest))
    )


def _thz(passband: Passband) -> str:
    return f"{passband.lower_mhz / 1e6:.10g}-{passband.upper_mhz / 1e6:.10g} THz"


def _entries(share: RoadmShare | ShelfShare, setup: Setup) -> list[object]:
    if isinstance(share, RoadmShare):
        return [setup.passbands.get(index) for index in share.passbands]
    tuning = [setup.tuning.get((share.end.transponder, name)) for name in TUNING]
    return [*map(setup.channels.get, share.channels), *tuning]


def _action(share: RoadmShare | ShelfShare, after: Setup) -> str:
    if isinstance(share, RoadmShare):
        back, ahead = share.sides
        verb = "connect" if share.owned(after) else "disconnect"
        return f"{verb} {back.input} to {ahead.output} and {ahead.input} to {back.output}"
    line, transponder = after.channels.get(share.line), share.end.transponder
    if line is None or line.enabled is False:
        return f"{'turn off' if line else 'release'} {transponder}"
    return f"light {transponder} in operational mode {after.tuning[transponder, MODE]}"


def _described(share: Share) -> str:
    path, signal = share.lightpath, share.lightpath.signal
    return (
        f"{signal.rate_gbps} Gb/s over {' > '.join(path.sites)}, "
        f"{signal.baud_gbd:g} GBd, {signal.modulation}, FEC {signal.fec_overhead_pct:g}%, "
        f"slots {path.first_slot}-{path.first_slot + path.slot_count - 1}, "
        f"{path.centre_mhz / 1e6:.10g} THz"
    )
