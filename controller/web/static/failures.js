// The report's table of single failures. Choosing one shows it in the other panels.

import { byId, cheapest, el, sum, table } from "./dom.js";
import { fill, stop } from "./keys.js";
import { RATE_HEADINGS, pill, rateCells } from "./marks.js";
import { failureKey } from "./scene.js";
import { counted, percent } from "./words.js";

const RISK_WORDS = { fiber: "Fiber", srlg: "Shared risk", site: "Site" };

export function breaksGuarantee(failure) {
  return failure.links.some((hit) => hit.covered && !hit.holds);
}

function verdict(hits) {
  if (breaksGuarantee({ links: hits })) return pill("bad", "Broken");
  const uncovered = hits.filter((hit) => !hit.holds).length;
  if (uncovered) return pill("warn", hits.length > 1 ? `${uncovered} not covered` : "Not covered");
  return hits.some((hit) => hit.link.guaranteed_gbps > 0) ? pill("good", "Holds") : pill("plain", "None asked");
}

function hitCells({ link, left_gbps }) {
  const name = el("td", { class: "clip" }, link.name, " ", el("span", { class: "quiet" }, link.ends.join(" – ")));
  return [name, rateCells(left_gbps, link.guaranteed_gbps, link.bandwidth_gbps)];
}

function failureRows({ failure, hits, kept }, scene, choose) {
  const chosen = failure === scene.failure;
  const button = el(
    "button",
    { class: "named", "aria-expanded": String(chosen), ...stop(failureKey(failure)) },
    el("span", { class: "quiet" }, RISK_WORDS[failure.kind]),
    el("span", { class: "clip" }, failure.name),
  );
  const hardest = cheapest(hits, (hit) => hit.left_gbps / hit.link.bandwidth_gbps);
  const row = el(
    "tr",
    { class: ["failure", chosen && "chosen"], onclick: () => choose({ failure: chosen ? null : failureKey(failure) }) },
    el("th", { scope: "row" }, button),
    el("td", { class: "number minor" }, hits.length),
    el("td", { class: "number minor" }, percent(kept)),
    hitCells(hardest),
    el("td", {}, verdict(hits)),
  );
  const others = chosen ? hits.filter((hit) => hit !== hardest) : [];
  const blanks = () => [el("td"), el("td", { class: "minor" }), el("td", { class: "minor" })];
  return el("tbody", {}, row, others.map((hit) => el("tr", { class: "hit" }, blanks(), hitCells(hit), el("td", {}, verdict([hit])))));
}

export function drawFailures(scene, choose) {
  const { links } = scene.slice;
  const linkNamed = new Map(links.map((link) => [link.name, link]));
  const requested = sum(links, (link) => link.bandwidth_gbps);
  const rows = scene.failures.map((failure) => {
    const hits = failure.links.map((hit) => ({ ...hit, link: linkNamed.get(hit.name) }));
    return { failure, hits, kept: 1 - sum(hits, (hit) => hit.link.bandwidth_gbps - hit.left_gbps) / requested };
  });
  rows.sort((a, b) => a.kept - b.kept);
  const headings = [
    ["Failure, worst first", "clip"],
    ["Links hit", "number minor"],
    ["Slice keeps", "number minor"],
    ["Hardest-hit link", "hardest"],
    ["", "gauge-cell wide"],
    ["Left, Gb/s", "number"],
    ...RATE_HEADINGS,
    ["Guarantee", "verdict"],
  ];
  const idle = scene.fibers.filter((fiber) => fiber.entries.length === 0).length;
  byId("failures-note").textContent = `Choose one to see it on the map.${idle ? ` Unused, and so not listed: ${counted(idle, "fiber")}.` : ""}`;
  const nothing = el("p", { class: "empty" }, "The plan uses no fiber, so no cut touches it.");
  fill(byId("failures"), rows.length ? table(headings, rows.map((row) => failureRows(row, scene, choose))) : nothing);
}
