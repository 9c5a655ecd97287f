"""Keeps restoration away, for a while, from devices and ports that have just failed it."""

import threading
import time
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from controller.lifecycle.settings import Timing
from drivers.contract import DeviceHealth, Survey
from drivers.lightpaths import Lightpath

_Key = tuple[str, str]
"""A device and one of its transponders, or "" for the whole device."""


class Shunned:
    def __init__(self, timing: Timing) -> None:
        self._timing = timing
        self._lock = threading.Lock()
        self._until: dict[_Key, float] = {}
        self._failures: Counter[str] = Counter()

    def refused(self, devices: Iterable[str]) -> None:
        with self._lock:
            for device in set(devices):
                self._failures[device] += 1
                self._until[device, ""] = time.monotonic() + self._timing.pause_s(self._failures[device] + 3)

    def stayed_dark(self, lightpaths: Iterable[Lightpath]) -> None:
        until = time.monotonic() + self._timing.light_timeout_s
        with self._lock:
            self._until.update({(end.device, end.transponder): until for p in lightpaths for end in p.ends})

    def holds(self, device: str) -> bool:
        with self._lock:
            now = time.monotonic()
            return any(name == device and until > now for (name, _), until in self._until.items())

    def seconds_to_next_release(self) -> float | None:
        with self._lock:
            now = time.monotonic()
            return min((until - now for until in self._until.values() if until > now), default=None)

    def applied_to(
        self, survey: Survey, health: Iterable[DeviceHealth], fibers_at: dict[str, list[str]]
    ) -> Survey:
        with self._lock:
            now = time.monotonic()
            for (device, port), until in list(self._until.items()):
                if until < now - 2 * self._timing.retry_max_s:
                    del self._until[device, port], self._failures[device]
            keys = {key for key, until in self._until.items() if until > now}
        if not keys:
            return survey
        closed = {
            fiber: f"served by device {device.name}, which has just refused an edit"
            for device in health
            if device.kind == "roadm" and (device.name, "") in keys
            for fiber in fibers_at[device.site]
        }
        free_ports = {
            site: tuple(p for p in ports if keys.isdisjoint({(p.device, ""), (p.device, p.transponder)}))
            for site, ports in survey.free_ports.items()
        }
        return replace(survey, free_ports=free_ports, unusable_fibers={**closed, **survey.unusable_fibers})
