"""The objectives of an IETF slice request: templates, inheritance and free-text units."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal

from controller.formats.branches import Branch, bare
from controller.formats.problems import listed, shown
from controller.formats.text import MAX_DEPTH

POLICY_KEYS = (
    "slo-sle-template",
    "service-slo-sle-policy",
    "slo-sle-policy",
    "service-slo-sle-policy-override",
)

_BANDWIDTH = re.compile(r"(oneway|twoway|shared|guaranteed)?bandwidth")
_DELAY = re.compile(r"(oneway|twoway)?(?:delay|latency)(maximum|percentile)?")
_RATE_UNIT = re.compile(r"(k|kilo|m|mega|g|giga|t|tera)?(b|bits?|bytes?)(?:(?:p|per)?(?:s|sec|second))?")
_RATE_POWER = {"": -9, "k": -6, "m": -3, "g": 0, "t": 3}
_TIME_UNIT = re.compile(r"(m|milli|u|μ|micro|n|nano)?(?:s|secs?|seconds?)")
_TIME_POWER = {None: 3, "m": 0, "milli": 0, "u": -3, "μ": -3, "micro": -3, "n": -6, "nano": -6}
_WITH_UNIT = re.compile(r"([\d.]+) ?([^\W\deE].*)")


@dataclass(frozen=True)
class Objectives:
    """The bound of each metric. A delay is one-way, and 0 states that its metric is unbounded."""

    rates_gbps: Mapping[str, Decimal] = field(default_factory=dict)
    delays_ms: Mapping[str, Decimal] = field(default_factory=dict)
    faulty: bool = False
    """Something in them was reported already, so a missing bandwidth is no news."""

    @property
    def gbps(self) -> Decimal | None:
        return max(self.rates_gbps.values(), default=None)

    @property
    def latency_ms(self) -> Decimal | None:
        return min(filter(None, self.delays_ms.values()), default=None)

    def over(self, inherited: "Objectives") -> "Objectives":
        return Objectives(
            {**inherited.rates_gbps, **self.rates_gbps},
            {**inherited.delays_ms, **self.delays_ms},
            self.faulty or inherited.faulty,
        )


class Policies:
    """Reads the objectives at each level of a request, and remembers those that we cannot honour."""

    def __init__(self, root: Branch) -> None:
        templates = list(root.get("slo-sle-templates").within("slo-sle-template"))
        ids = [(template.place, template.get("id").text(required=True)) for template in templates]
        root.problems.unique("template", ids)
        self._templates = {name: template for (_, name), template in zip(ids, templates, strict=True)}
        self._resolved: dict[str, Objectives] = {}
        self._unmet: dict[str, None] = {}
        self._shared = self._capitals = False

    def notes(self) -> Iterator[str]:
        if self._unmet:
            yield f"objectives that Lightslice cannot honour, and leaves out: {listed(list(self._unmet))}"
        if self._shared:
            yield "lightpaths share nothing, so each link gets the whole of a shared-bandwidth"
        if self._capitals:
            yield 'a unit ending in "BPS" was read as bits; for bytes, write "megabytes/s" or the like'

    def at(self, level: Branch, inherited: Objectives) -> Objectives:
        """A service's, group's or construct's objectives. Its own replace inherited ones of their metric."""
        if "fulloverride" in bare(level.get("service-slo-sle-policy-override").text()):
            inherited = Objectives()
        # slo-sle-policy is a choice, which JSON leaves out, but some writers keep it as a container.
        holder = level.within("slo-sle-policy")
        objectives = self._template(holder.get("slo-sle-template"), ()).over(inherited)
        if holder is not level and not holder.has("service-slo-sle-policy"):
            return self._policy(holder).over(objectives)
        return self._policy(holder.get("service-slo-sle-policy")).over(objectives)

    def _template(self, reference: Branch, referrers: tuple[str, ...]) -> Objectives:
        name = reference.text()
        if not name:
            return Objectives()
        if name not in self._templates:
            reference.problems.known("template", [(reference.place, name)], self._templates)
            return Objectives(faulty=True)
        if name in referrers or len(referrers) >= MAX_DEPTH:
            how = "in a circle" if name in referrers else f"deeper than the limit of {MAX_DEPTH} levels"
            reference.report(f"the templates refer to each other {how}: {listed(referrers)}")
            return Objectives(faulty=True)
        if name not in self._resolved:
            template = self._templates[name]
            base = self._template(template.get("template-ref"), (*referrers, name))
            self._resolved[name] = self._policy(template.within("service-slo-sle-policy")).over(base)
        return self._resolved[name]

    def _policy(self, policy: Branch) -> Objectives:
        before = len(policy.problems.found)
        slo = policy.within("slo-policy")
        read = (
            "metric-bounds",
            "metric-bound",
            "slo-policy",
            "sle-policy",
            "slo-sle-template",
            "template-ref",
        )
        labels = ("id", "description", "template-description", "policy-description")
        for part in (policy, slo, policy.get("sle-policy")):
            self._unmet |= dict.fromkeys(part.others(*read, *labels))
        rates: dict[str, Decimal] = {}
        delays: dict[str, Decimal] = {}
        for metric in slo.get("metric-bound", "metric-bounds").within("metric-bound"):
            spelled = metric.get("metric-type").text(required=True).rpartition(":")[2]
            kind = bare(spelled).removeprefix("serviceslo").removeprefix("nsslo")
            if bandwidth := _BANDWIDTH.fullmatch(kind):
                key = bandwidth[1] if bandwidth[1] in ("twoway", "shared") else "oneway"
                gbps = _bound(metric, _gbps_per, "bps, kbps, Mbps, Gbps or Tbps")
                rates[key] = max(gbps, rates.get(key, gbps))
                self._capitals |= any("BPS" in str(metric.get(at).value) for at in ("metric-unit", "bound"))
                self._shared |= kind.startswith("shared")
            elif delay := _DELAY.fullmatch(kind):
                # Light takes the same time each way and every time, so a percentile is the maximum.
                key = (delay[1] or "oneway") + (delay[2] or "maximum")
                ms = _bound(metric, _ms_per, "s, ms, us or ns") / (2 if delay[1] == "twoway" else 1)
                delays[key] = min(filter(None, (ms, delays.get(key))), default=ms)
            else:
                self._unmet[spelled] = None
        return Objectives(rates, delays, len(policy.problems.found) > before)


def _bound(metric: Branch, scale_of: Callable[[str], Decimal | None], units: str) -> Decimal:
    """A bound in our unit. The model's default of 0 means that there is none."""
    bound, unit = metric.get("bound"), metric.get("metric-unit")
    spelled = unit.text()
    if isinstance(bound.value, str) and (both := _WITH_UNIT.fullmatch(bound.value.strip())):
        if spelled and scale_of(spelled) != scale_of(both[2]):
            bound.report(f"{shown(bound.value)} disagrees with the metric-unit {shown(spelled)}")
        bound, spelled = Branch(both[1], bound.place, bound.problems), spelled or both[2]
    number = bound.number(0, 1e20, required=True)
    scale = scale_of(spelled)
    if scale is None and number != 0:
        unit.report(f"must be {units}, not {shown(spelled or None)}")
    return Decimal(str(number or 0)) * (scale or 0)


def _gbps_per(unit: str) -> Decimal | None:
    found = _RATE_UNIT.fullmatch(bare(unit))
    # MB/s may be bytes, or bits written carelessly. In MBPS, the case says nothing.
    if not found or (found[2] == "b" and re.search(r"B(?!PS)", unit.rpartition(":")[2])):
        return None
    return Decimal(8 if found[2].startswith("byte") else 1).scaleb(_RATE_POWER[(found[1] or "")[:1]])


def _ms_per(unit: str) -> Decimal | None:
    found = _TIME_UNIT.fullmatch(bare(unit))
    return Decimal(1).scaleb(_TIME_POWER[found[1]]) if found else None
