"""What one device sees, merged from its alarms and from polls."""

import threading
from collections.abc import Callable, Collection
from dataclasses import replace

from drivers.driver import Light


class Sight:
    """`light` may be read without a lock. Each method returns whether it changed."""

    def __init__(self) -> None:
        self.light = Light()
        self._lock = threading.Lock()
        self._polling = threading.Lock()
        self._since_poll_began: dict[str, bool] = {}

    def alarm(self, resource: str, raised: bool) -> bool:
        with self._lock:
            self._since_poll_began[resource] = raised
            dark = self.light.dark | {resource} if raised else self.light.dark - {resource}
            return self._keep(replace(self.light, dark=dark))

    def poll(
        self, sense: Callable[[], Light], lines_of: Callable[[str], list[int]], anew: Collection[int]
    ) -> bool:
        """Alarms that arrive during a poll are newer than its answer, and win.

        A line that was up stays so beneath an alarm, so that the alarm's end shows at once. Lines in
        `anew`, and those never seen up, wait for the device to say that they are.
        """
        with self._polling:
            with self._lock:
                self._since_poll_began = {}
            found = sense()
            with self._lock:
                alarms = dict.fromkeys(found.dark, True) | self._since_poll_began
                lines = dict(found.lines)
                for resource in alarms:
                    for line in lines_of(resource):
                        if line in lines and line not in anew and self.light.lines.get(line):
                            lines[line] = True
                dark = frozenset(resource for resource, raised in alarms.items() if raised)
                return self._keep(Light(dark, found.failed, lines))

    def forget(self, transponders: Collection[str], lines: Collection[int]) -> bool:
        with self._polling, self._lock:
            kept = {line: up for line, up in self.light.lines.items() if line not in lines}
            return self._keep(replace(self.light, dark=self.light.dark.difference(transponders), lines=kept))

    def _keep(self, light: Light) -> bool:
        changed, self.light = light != self.light, light
        return changed
