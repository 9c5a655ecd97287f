// The table of slices, their links' rates, and the splits of the chosen link.

import { byId, el, sum, table } from "./dom.js";
import { fill, stop } from "./keys.js";
import { RATE_HEADINGS, pill, rateCells, swatch, toneOf, twisty } from "./marks.js";
import { withTip } from "./tips.js";
import { conditionOf, counted, figure, splitLines, terahertz } from "./words.js";

const MOST_SLICES = 200;
const MOST_OPEN_LINKS = 150;
const GRAVITY = ["DEGRADED", "FAILED", "DOWN"];
const SLICE_COLUMNS = 6;

function wideRow(kind, ...content) {
  return el("tr", { class: kind }, el("td", { colspan: SLICE_COLUMNS }, content));
}

function splitRow(entry) {
  const { split } = entry;
  const condition = conditionOf(split);
  const line = el(
    "div",
    stop(["split", entry.slice.name, entry.link.name, entry.number]),
    swatch(entry.number),
    el("span", { class: "clip route" }, split.sites.join(" – ")),
    condition && pill(condition === "dark" ? "bad" : "busy", condition),
    el("span", { class: "quiet" }, split.mode),
    el("span", { class: "quiet frequency wide" }, terahertz(split.centre_frequency_mhz)),
  );
  return wideRow("split", withTip(line, () => splitLines(entry)));
}

function linkRows(slice, link, scene, choose) {
  const chosen = link === scene.link;
  const back = { slice: slice.links.length > 1 ? slice.name : null, link: null };
  const onclick = () => choose(chosen ? back : { slice: slice.name, link: link.name });
  const button = el(
    "button",
    { class: "named", "aria-expanded": String(chosen), ...stop(["link", slice.name, link.name]) },
    slice === scene.slice && (scene.link ? twisty(chosen) : swatch(link.number)),
    el("span", { class: "clip" }, link.name),
    el("span", { class: "clip quiet wide" }, link.ends.join(" – ")),
  );
  withTip(button, () => [
    `${slice.name}/${link.name}`,
    link.ends.join(" – "),
    `${counted(link.splits.length, "split")}, ${figure(sum(link.splits, (split) => split.lit * split.rate_gbps))} Gb/s lit`,
    !scene.failure && `The worst single failure would leave ${figure(link.worst_case_gbps)} Gb/s.`,
  ]);
  const lit = link.splits.filter((split) => split.lit).length;
  return [
    el(
      "tr",
      { class: ["link", chosen && "chosen"], onclick },
      el("th", { scope: "row" }, button),
      el("td", { class: "number wide" }, lit < link.splits.length && `${lit} of `, link.splits.length),
      rateCells(link.delivered_gbps, link.guaranteed_gbps, link.bandwidth_gbps),
    ),
    chosen && scene.entries.filter((entry) => entry.chosen).map(splitRow),
    chosen && link.ends[0] === link.ends[1] && wideRow("cause", "Both ends are on one site, so the link needs no light."),
  ];
}

function sliceRows(slice, open, scene, choose) {
  const chosen = slice === scene.slice;
  const button = el(
    "button",
    { class: "named", "aria-pressed": String(chosen), ...stop(["slice", slice.name]) },
    scene.slice ? twisty(open) : swatch(slice.number),
    el("span", { class: "clip" }, slice.name),
    pill(toneOf(slice.state), slice.state),
    el("span", { class: "clip quiet" }, [slice.tenant, !open && counted(slice.links.length, "link")].filter(Boolean).join(", ")),
  );
  const row = el(
    "tr",
    { class: ["slice", chosen && "chosen"], onclick: () => choose({ slice: chosen ? null : slice.name, link: null }) },
    el("th", { scope: "rowgroup", colspan: SLICE_COLUMNS }, button),
  );
  const cause = el("div", { class: "clip", ...stop(["cause", slice.name]) }, slice.cause);
  return [row, slice.cause && (chosen || !scene.slice) && wideRow("cause", withTip(cause, () => [slice.name, slice.cause]))];
}

function matching(scene, filter) {
  const has = (...texts) => texts.some((text) => text?.toLowerCase().includes(filter.trim().toLowerCase()));
  return scene.slices.flatMap((slice) => {
    if (has(slice.name, slice.tenant, slice.state) && !scene.plan) return [{ slice, links: slice.links }];
    const links = slice.links.filter((link) => has(link.name, ...link.ends));
    return links.length ? [{ slice, links }] : [];
  });
}

export function drawSlices(scene, filter, choose) {
  const found = matching(scene, filter);
  if (found.length === 0) {
    const hint = ["No slices yet. ", el("code", {}, "lightslice slice create FILE"), " adds one."];
    return fill(byId("slices"), el("p", { class: "empty" }, scene.slices.length ? "Nothing matches the filter." : hint));
  }
  found.sort((a, b) => GRAVITY.indexOf(b.slice.state) - GRAVITY.indexOf(a.slice.state));
  const shown = found.filter(({ slice }, index) => index < MOST_SLICES || slice === scene.slice);
  const allOpen = sum(shown, ({ links }) => links.length) <= MOST_OPEN_LINKS;
  const bodies = shown.map(({ slice, links }) => {
    const open = slice === scene.slice || (allOpen && (!scene.slice || filter !== ""));
    const rows = open && links.map((link) => linkRows(slice, link, scene, choose));
    return el("tbody", {}, !scene.plan && sliceRows(slice, open, scene, choose), rows);
  });
  const headings = [["Rates in Gb/s", "clip"], ["Splits", "number count wide"], ["", "gauge-cell wide"], ["Delivered", "number"], ...RATE_HEADINGS];
  const rest = found.length - shown.length;
  fill(byId("slices"), table(headings, bodies), rest > 0 && el("p", { class: "empty" }, `The filter finds ${counted(rest, "more slice")}.`));
}
