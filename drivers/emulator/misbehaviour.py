"""What a device has been told to do wrong in its NETCONF exchanges."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field


@dataclass
class Misbehaviour:
    edits_to_pass: int = 0
    edits_to_refuse: int | None = 0
    """None stands for all."""
    delays_s: dict[str | None, float] = field(default_factory=dict)
    """By operation; under None, for every other one."""
    replies_to_lose: Counter[str] = field(default_factory=Counter)
    commits_to_forget: int = 0
    disconnected: bool = False

    def refuses_edit(self) -> bool:
        if self.edits_to_pass:
            self.edits_to_pass -= 1
            return False
        if self.edits_to_refuse:
            self.edits_to_refuse -= 1
            return True
        return self.edits_to_refuse is None

    def forgets_commit(self) -> bool:
        if not self.commits_to_forget:
            return False
        self.commits_to_forget -= 1
        return True

    def loses_reply(self, names: Sequence[str]) -> bool:
        """`names` are those that the request goes by."""
        for name in names:
            if self.replies_to_lose[name]:
                self.replies_to_lose[name] -= 1
                return True
        return False

    def delay_s(self, names: Sequence[str]) -> float:
        return next((self.delays_s[name] for name in (*names, None) if name in self.delays_s), 0)

    def described(self) -> list[str]:
        words = ["disconnected"] if self.disconnected else []
        if self.edits_to_refuse != 0:
            after = f" after {self.edits_to_pass}" if self.edits_to_pass else ""
            words.append(f"refuses {self.edits_to_refuse or 'all'} edits{after}")
        words += [f"delays {name or 'all'} replies by {s:g} s" for name, s in self.delays_s.items() if s]
        words += [f"loses a {name} reply" for name in self.replies_to_lose.elements()]
        return words + ["forgets a commit"] * self.commits_to_forget
