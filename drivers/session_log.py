"""Which sessions the controllers of one state have opened, so that the next one can end them."""

from collections.abc import Callable, Mapping


class SessionLog:
    """A text for each device, which only the device's driver can read.

    `saved` is what the controllers before this one left. `save` stores a device's text for the next
    one and must not raise. Without them, the log serves this controller's own reconnections.
    """

    def __init__(
        self, saved: Mapping[str, str] | None = None, save: Callable[[str, str], None] | None = None
    ) -> None:
        self._texts, self._save = dict(saved or {}), save

    def recall(self, device: str) -> str:
        return self._texts.get(device, "")

    def record(self, device: str, text: str) -> None:
        self._texts[device] = text
        if self._save:
            self._save(device, text)
