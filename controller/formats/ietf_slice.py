"""Requests in the IETF network slice service model (ietf-network-slice-service, for RFC 9543)."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import permutations
from typing import Any

from controller.formats.branches import Branch, bare
from controller.formats.fields import composed, numbered
from controller.formats.ietf_objectives import POLICY_KEYS, Objectives, Policies
from controller.formats.options import SliceOptions
from controller.formats.problems import Problems, listed, shown
from controller.model.errors import InputError, Problem, unknown
from controller.model.limits import MAX_LINKS, MAX_NAME_LENGTH

_WRAPPERS = ("data", "input", "network-slice-services")
_PROSE = ("description", "service-description", "sdp-description")
_SERVICE_ID = ("id", "service-id")
_SDP_ID = ("id", "sdp-id")
_GROUP_ID = ("id", "connection-group-id")
_CONSTRUCT_ID = ("id", "cc-id")
_SENDER = ("p2p-sender-sdp", "p2mp-sender-sdp")
_RECEIVER = ("p2p-receiver-sdp", "p2mp-receiver-sdp")


@dataclass(frozen=True)
class Translation:
    """`data` is our own slice file; `places` says where each of its nodes and links came from."""

    data: dict[str, Any]
    places: dict[str, list[str]]
    notes: list[str]


@dataclass(frozen=True)
class _Flow:
    """Traffic in one direction."""

    place: str
    group: str
    sender: str
    receiver: str
    objectives: Objectives


def is_ietf_slice(data: object) -> bool:
    first = data[0] if isinstance(data, list) and data else data
    root = Branch(first, "", Problems()).within("data", "input")
    return any(map(root.has, ("network-slice-services", "slice-service", "sdps", "connection-groups")))


def translate(
    data: object, source: str, options: SliceOptions, known_sites: Collection[str] = ()
) -> Translation:
    if options.bsr_percent is not None and not 0 <= options.bsr_percent <= 100:
        raise InputError(Problem("--bsr-percent", f"must be from 0 to 100, not {shown(options.bsr_percent)}"))
    problems = Problems(source)
    root = Branch(data[0] if isinstance(data, list) and len(data) == 1 else data, "", problems)
    root = root.within(*_WRAPPERS)
    service = _chosen(list(root.within("slice-service")), options.slice_service, problems)
    request = _Request(service, Policies(root if root.has("slo-sle-templates") else service))
    name = service.get(*_SERVICE_ID).text(required=True)
    links = _paired(request.flows())
    used = {end for link in links for end in (link[0].sender, link[0].receiver)}
    sites = request.sites(options, used)
    if not links and not problems.found:
        service.get("connection-groups").report("the service connects no endpoints")
    if problems.found and known_sites:
        named = ((f"{request.sdps[sdp].place}, site", composed(site)) for sdp, site in sites.items())
        problems.known("site", named, known_sites)
    problems.check()

    notes = list(request.notes())
    if idle := [sdp for sdp in request.sdps if sdp not in used]:
        notes.append(f"left out, as no construct uses them: endpoints {listed(idle)}")
    if options.bsr_percent is None:
        notes.append("the request has no BSR, so every link is fully protected; --bsr-percent changes that")
    if slashed := [text for text in {name: 0, **{link[0].group: 0 for link in links}} if "/" in text]:
        notes.append(f'our names hold no "/", so it became "_" in {listed(slashed)}')
    document = {
        "name": name.replace("/", "_"),
        "nodes": [{"name": sdp, "site": site} for sdp, site in sites.items()],
        "links": [
            _link(name, flows, options.bsr_percent) for name, flows in zip(_names(links), links, strict=True)
        ],
    }
    places = {"nodes": [request.sdps[sdp].place for sdp in sites], "links": [link[0].place for link in links]}
    return Translation(document, places, notes)


def _chosen(services: list[Branch], wanted: str | None, problems: Problems) -> Branch:
    ids = [service.get(*_SERVICE_ID).text() for service in services]
    problems.unique("slice service", ((s.place, name) for s, name in zip(services, ids, strict=True)))
    if not services:
        problems.add("", "the file holds no slice-service")
    elif wanted is not None and wanted not in ids:
        problems.add("--slice-service", f"{unknown('slice service', wanted, ())}; there are {listed(ids)}")
    elif wanted is None and len(services) > 1:
        problems.add("", f"the file holds the slice services {listed(ids)}; choose one with --slice-service")
    problems.check()
    return services[0 if wanted is None else ids.index(wanted)]


class _Request:
    def __init__(self, service: Branch, policies: Policies) -> None:
        self._service, self._policies, self._problems = service, policies, service.problems
        self._unused: dict[str, None] = {}
        self._notes: dict[str, None] = {}
        self._count = 0
        self.sdps: dict[str, Branch] = {}
        self._is_hub: dict[str, dict[str, bool]] = defaultdict(dict)
        """For each group, the endpoints whose match criteria name it."""
        ids = []
        for sdp in service.get("sdps").within("sdp"):
            self._skip(sdp, *_SDP_ID, "node-id")
            if name := sdp.get(*_SDP_ID).text(required=True):
                ids.append((sdp.place, name))
                self.sdps[name] = sdp
            for criterion in sdp.get("service-match-criteria").within("match-criterion"):
                members = self._is_hub[criterion.get("target-connection-group-id").text()]
                hub = bare(criterion.get("connection-group-sdp-role").text()).startswith("hub")
                members[name] = hub or members.get(name, False)
        self._problems.unique("endpoint", ids)

    def notes(self) -> Iterator[str]:
        yield from self._notes
        yield from self._policies.notes()
        if any(map(self._service.has, ("test-only", "compute-only"))):
            yield "the request asks only for a check, which takes `lightslice plan` or --dry-run"
        if self._unused:
            yield f"not applied, as Lightslice sets up only the optical layer: {listed(list(self._unused))}"

    def _skip(self, level: Branch, *read: str) -> None:
        self._unused |= dict.fromkeys(level.others(*read, *_PROSE))

    def sites(self, options: SliceOptions, used: set[str]) -> dict[str, str]:
        """The site of each endpoint in use: what an option says of one of its names, or else its node."""
        aliases = {name: [name, *_nodes_of(sdp)] for name, sdp in self.sdps.items()}
        known = {alias for names in aliases.values() for alias in names}
        self._problems.known("endpoint", (("--endpoint", name) for name in options.endpoints), known)
        sites, unmapped = {}, []
        for name in filter(used.__contains__, self.sdps):
            # An endpoint's id is never taken as another endpoint's node.
            own = (alias for alias in aliases[name] if alias == name or alias not in self.sdps)
            site = next((options.endpoints[alias] for alias in own if alias in options.endpoints), None)
            sites[name] = site or aliases[name][:2][-1]
            if not site:
                unmapped.append(f"{name}={sites[name]}")
        if unmapped:
            hint = "--endpoint ID=SITE changes that"
            self._notes[f"endpoints are on the sites that their nodes name, {listed(unmapped)}; {hint}"] = (
                None
            )
        return sites

    def flows(self) -> Iterator[_Flow]:
        service = self._service
        own = ("sdps", "connection-groups", "slo-sle-templates", "test-only", "compute-only")
        self._skip(service, *_SERVICE_ID, *own, *POLICY_KEYS)
        inherited = self._policies.at(service, Objectives())
        ids = []
        for group in service.get("connection-groups").within("connection-group"):
            self._skip(group, *_GROUP_ID, "connectivity-type", "connectivity-construct", *POLICY_KEYS)
            name = group.get(*_GROUP_ID).text(required=True)
            ids.append((group.place, name))
            yield from self._group_flows(group, name, self._policies.at(group, inherited))
        self._problems.unique("connection group", ids)

    def _group_flows(self, group: Branch, name: str, inherited: Objectives) -> Iterator[_Flow]:
        hubs = None
        if "hubspoke" in bare(group.get("connectivity-type").text()).replace("and", ""):
            hubs = [sdp for sdp, hub in self._is_hub[name].items() if hub]
        constructs = list(group.get("connectivity-construct"))
        if not constructs:
            members = dict.fromkeys(self._is_hub[name], inherited)
            yield from self._mesh(group, name, f"connection group {shown(name)}", members, hubs)
        ids = []
        for construct in constructs:
            self._skip(construct, *_CONSTRUCT_ID, *_SENDER, *_RECEIVER, "a2a-sdp", *POLICY_KEYS)
            if number := construct.get(*_CONSTRUCT_ID).text():
                ids.append((construct.place, number))
            what = f"construct {shown(number)} of connection group {shown(name)}"
            objectives = self._policies.at(construct, inherited)
            if construct.get("a2a-sdp"):
                members = dict(self._member(entry, objectives) for entry in construct.get("a2a-sdp"))
                yield from self._mesh(construct, name, what, members, hubs)
                continue
            sender = self._endpoint(construct.get(*_SENDER))
            receivers = construct.get(*_RECEIVER)
            self._require_bandwidth(construct, what, [objectives])
            for receiver in dict.fromkeys(map(self._endpoint, list(receivers) or [receivers])):
                if sender and receiver == sender:
                    receivers.report(f"endpoint {shown(sender)} sends to itself")
                yield self._flow(construct, name, sender, receiver, objectives)
        self._problems.unique("construct", ids)

    def _member(self, entry: Branch, inherited: Objectives) -> tuple[str, Objectives]:
        if not isinstance(entry.value, dict):
            return self._endpoint(entry), inherited
        self._skip(entry, *_SDP_ID, *POLICY_KEYS)
        return self._endpoint(entry.get("sdp-id", "id")), self._policies.at(entry, inherited)

    def _mesh(
        self, level: Branch, group: str, what: str, members: dict[str, Objectives], hubs: list[str] | None
    ) -> Iterator[_Flow]:
        """Flows between all members or, given hubs, between each hub and each spoke."""
        self._require_bandwidth(level, what, members.values())
        pairs: Iterable[tuple[str, str]] = permutations(members, 2)
        if hubs is not None:
            hubs = [hub for hub in hubs if hub in members]
            spokes = [member for member in members if not self._is_hub[group].get(member)]
            pairs = (way for hub in hubs for spoke in spokes for way in ((hub, spoke), (spoke, hub)))
            if not hubs or not spokes:
                level.report(f"{what} needs a hub and a spoke; set each connection-group-sdp-role")
        elif len(members) < 2:
            level.report(f"{what} has fewer than two endpoints")
        elif len(members) > 2:
            self._notes["any-to-any became a link for each two endpoints, each at the full bandwidth"] = None
        for sender, receiver in pairs:
            yield self._flow(level, group, sender, receiver, members[sender])

    def _require_bandwidth(self, level: Branch, what: str, senders: Iterable[Objectives]) -> None:
        if any(not objectives.gbps and not objectives.faulty for objectives in senders):
            level.report(
                f"{what} has no bandwidth; add a one-way-bandwidth metric-bound to it, its group, "
                "the service or their template"
            )

    def _endpoint(self, reference: Branch) -> str:
        if name := reference.text(required=True):
            self._problems.known("endpoint", [(reference.place, name)], self.sdps)
        return name

    def _flow(self, level: Branch, group: str, sender: str, receiver: str, objectives: Objectives) -> _Flow:
        self._count += 1
        if self._count > 2 * MAX_LINKS:
            level.report(f"the request makes more than the limit of {MAX_LINKS} links")
            self._problems.check()
        return _Flow(level.place, group, sender, receiver, objectives)


def _nodes_of(sdp: Branch) -> list[str]:
    circuits = sdp.get("attachment-circuits").within("attachment-circuit")
    names = (
        sdp.get("node-id"),
        *(circuit.get("ac-node-id") for circuit in circuits),
        *sdp.get("sdp-ip-address", "sdp-ip"),
    )
    return [text for name in names if (text := name.text())]


def _paired(flows: Iterable[_Flow]) -> list[list[_Flow]]:
    """Joins each flow with an opposite one: of its construct if there is one, else of its group, else any."""
    links = [[flow] for flow in flows]
    for scope in ("place", "group", None):
        waiting: dict[tuple[str, str, str], list[list[_Flow]]] = defaultdict(list)
        for link in links:
            if len(link) == 1:
                flow = link[0]
                within = getattr(flow, scope) if scope else ""
                if opposite := waiting[within, flow.receiver, flow.sender]:
                    opposite.pop(0).append(link.pop())
                else:
                    waiting[within, flow.sender, flow.receiver].append(link)
    return [link for link in links if link]


def _names(links: list[list[_Flow]]) -> Iterator[str]:
    """A group's only link takes its id; its several links add their endpoints."""
    sizes = Counter(link[0].group for link in links)
    taken = set()
    for first, *_ in links:
        base = first.group if sizes[first.group] == 1 else f"{first.group}-{first.sender}-{first.receiver}"
        base = base.replace("/", "_")[: MAX_NAME_LENGTH - 6].rstrip()
        name = next(n for n in numbered(base) if n not in taken)
        taken.add(name)
        yield name


def _link(name: str, flows: list[_Flow], bsr_percent: float | None) -> dict[str, object]:
    """A link is the same both ways, so it takes the greater bandwidth and the lesser delay."""
    latencies = [float(flow.objectives.latency_ms) for flow in flows if flow.objectives.latency_ms]
    return {
        "name": name,
        "a": flows[0].sender,
        "b": flows[0].receiver,
        "bandwidth_gbps": max(float(flow.objectives.gbps or 0) for flow in flows),
        "bsr_percent": bsr_percent,
        "max_latency_ms": min(latencies, default=None),
    }
