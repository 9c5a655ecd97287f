"""What each single failure leaves of a plan."""

from dataclasses import replace

from controller.model.metrics import Risk, risks_of, surviving_gbps
from controller.model.network import Network
from controller.model.plan import Plan
from controller.model.slices import Slice
from controller.web.documents import Document


def failure_documents(network: Network, intent: Slice, plan: Plan) -> list[Document]:
    """One for each fiber and shared risk under a split, and each site that some link is protected against.

    A site's loss also hits links that end there or asked for no such protection. Those are listed
    too, as not covered, so that the row shows all that would be lost.
    """
    links = [(intent.link_named[planned.name], planned.splits) for planned in plan.links]
    risks = {
        risk
        for link, splits in links
        for split in splits
        for risk in risks_of(network, split.route, link.protect_sites)
    }
    hit: dict[Risk, list[Document]] = {risk: [] for risk in sorted(risks)}
    for link, splits in links:
        ends = {Risk("site", site): 0 for site in intent.ends(link)}
        for risk, rate in (surviving_gbps(network, replace(link, protect_sites=True), splits) | ends).items():
            if risk in hit:
                hit[risk].append(
                    {
                        "name": link.name,
                        "left_gbps": min(link.bandwidth_gbps, rate),
                        "covered": risk.kind != "site" or (link.protect_sites and risk not in ends),
                        "holds": rate >= link.guaranteed_gbps,
                    }
                )
    return [
        {"kind": risk.kind, "name": risk.name, "fibers": _fibers_of(network, risk), "links": links_hit}
        for risk, links_hit in hit.items()
    ]


def _fibers_of(network: Network, risk: Risk) -> list[str]:
    if risk.kind == "fiber":
        return [risk.name]
    return [
        fiber.name
        for fiber in network.fibers
        if risk.name in (fiber.srlgs if risk.kind == "srlg" else (fiber.a, fiber.b))
    ]
