"""What the lab tells its operator, and what a device tells its NETCONF client."""

import difflib
import json
from collections.abc import Collection, Mapping

from drivers.errors import DriverError


class LabError(DriverError):
    """The emulator cannot start, or cannot be reached."""


class LabInputError(LabError):
    """A name or a value given to the lab is wrong."""


def require_known(kind: str, name: str, known: Collection[str]) -> None:
    if name in known:
        return
    by_folded = {candidate.casefold(): candidate for candidate in known}
    nearest = difflib.get_close_matches(name[:200].casefold(), by_folded, n=1, cutoff=0)
    hint = f"; did you mean {json.dumps(by_folded[nearest[0]], ensure_ascii=False)}?" if nearest else ""
    raise LabInputError(f"no {kind} {json.dumps(name[:200], ensure_ascii=False)}{hint}")


class RpcError(Exception):
    """An `<rpc-error>`, with the tags of RFC 6241 appendix A."""

    def __init__(
        self,
        tag: str,
        message: str,
        *,
        layer: str = "application",
        path: str | None = None,
        app_tag: str | None = None,
        info: Mapping[str, object] | None = None,
    ) -> None:
        super().__init__(message)
        self.tag, self.layer, self.path, self.app_tag, self.info = tag, layer, path, app_tag, info or {}
