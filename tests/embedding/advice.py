"""Follows a refusal's advice as its reader would."""

import re
from dataclasses import replace

_OFFER = re.compile(r"; (alone, [^;]*?, |without the links that are not placed, )?it would fit with ([^;]*)")


def changed(intent, link, change):
    values = {key: value for key, value in change.items() if key != "max_splits"}
    links = tuple(replace(one, **values) if one.name == link.name else one for one in intent.links)
    return replace(intent, links=links, max_splits=change.get("max_splits", intent.max_splits))


def advice_in(plan, intent):
    """Each change that is offered, with the slice that it is said to make fit."""
    if not (offer := _OFFER.search(plan.message)):
        return
    link = intent.link_named[re.match(r"link (\S+):", plan.message)[1]]
    if offer[1]:
        intent = replace(intent, links=(link,))
    for words in offer[2].split(", or with "):
        pairs = re.findall(r"(max_splits|bsr_percent|bandwidth_gbps) (\d+)", words)
        change = {key: int(value) for key, value in pairs}
        if words.startswith("no max_differential_delay_ms"):
            change = {"max_differential_delay_ms": None}
        yield change, changed(intent, link, change)
