"""One plan as one HTML file, which needs no server and loads nothing."""

import base64
import hashlib
import json

from controller.formats.plan_json import plan_to_json
from controller.lifecycle.views import fiber_views
from controller.model.metrics import total_gbps
from controller.model.network import Network
from controller.model.plan import LinkPlan, Plan
from controller.model.slices import Slice
from controller.store.records import Contents, Phase
from controller.web import assets
from controller.web.documents import Document, link_document, network_document, split_document
from controller.web.failures import failure_documents


def report_html(network: Network, intent: Slice, plan: Plan) -> str:
    style, script = assets.joined("page.css"), assets.joined("report.js")
    # Without a "<", no name can end the element or open a comment in it.
    data = json.dumps(_document(network, intent, plan), separators=(",", ":")).replace("<", "\\u003c")
    policy = (
        f"default-src 'none'; style-src {_digest(style)}; script-src {_digest(script)}; img-src data:; "
        "base-uri 'none'; form-action 'none'; require-trusted-types-for 'script'"
    )
    icon = base64.b64encode(assets.static_files()["icon.svg"].encode()).decode()
    return assets.page(
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">\n'
        f'<link rel="icon" href="data:image/svg+xml;base64,{icon}">\n'
        f"<style>{style}</style>\n"
        f'<script type="application/json" id="plan-data">{data}</script>\n'
        f'<script type="module">{script}</script>'
    )


def _digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


def _document(network: Network, intent: Slice, plan: Plan) -> Document:
    links = [_planned_link(network, intent, planned) for planned in plan.links]
    summary = plan_to_json(network, intent, plan)
    del summary["links"]
    return {
        "network": network_document(network, fiber_views(network, Contents({}), None).values()),
        "slices": [{"name": intent.name, "tenant": intent.tenant, "links": links}],
        "plan": summary,
        "failures": failure_documents(network, intent, plan),
    }


def _planned_link(network: Network, intent: Slice, planned: LinkPlan) -> Document:
    link = intent.link_named[planned.name]
    a, b = intent.ends(link)
    return {
        **link_document(network, intent, link, list(planned.splits)),
        "delivered_gbps": link.bandwidth_gbps
        if a == b
        else min(link.bandwidth_gbps, total_gbps(planned.splits)),
        "splits": [split_document(network, split, Phase.SERVING, lit=True) for split in planned.splits],
    }
