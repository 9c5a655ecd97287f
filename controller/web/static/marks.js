// Small signs that several panels share. Each has a shape or a number as well as a colour.

import { el } from "./dom.js";
import { withTip } from "./tips.js";
import { figure } from "./words.js";

const HUES = 8;
const SIGNS = { good: "✓", busy: "…", warn: "▲", bad: "✕", plain: "•" };
const STATE_TONES = { ACTIVE: "good", DEGRADED: "warn", DOWN: "bad", FAILED: "bad" };

// `mark` is the number of a slice, link or split; null for what lies outside the choice.
export function hueOf(mark) {
  return mark == null ? "hue-none" : `hue-${(mark - 1) % HUES}`;
}

export function swatch(mark) {
  return el("span", { class: ["swatch", hueOf(mark)], "aria-hidden": "true" }, mark);
}

// Stands in for a swatch while numbers and colours mean something further down.
export function twisty(open) {
  return el("span", { class: "swatch quiet", "aria-hidden": "true" }, open ? "▾" : "▸");
}

export function sign(tone) {
  return el("span", { class: ["sign", tone], "aria-hidden": "true" }, SIGNS[tone]);
}

export function pill(tone, text) {
  return el("span", { class: ["pill", tone] }, sign(tone), text);
}

export function toneOf(state) {
  return STATE_TONES[state] ?? "busy";
}

export const RATE_HEADINGS = [
  ["Guaranteed", "number"],
  ["Requested", "number"],
];

// A bar that is full at the requested rate, with a tick at the guaranteed one; then the three rates.
export function rateCells(delivered, guaranteed, requested) {
  const share = (rate) => `${requested ? (100 * rate) / requested : 0}%`;
  const short = delivered < guaranteed || delivered === 0 ? "bad" : "warn";
  const tone = delivered >= requested ? "good" : short;
  const gauge = el(
    "span",
    { class: ["gauge", tone], "aria-hidden": "true" },
    el("span", { class: "level", style: { width: share(delivered) } }),
    guaranteed > 0 && el("span", { class: "promise", style: { left: share(guaranteed) } }),
  );
  const words = [`${figure(delivered)} of ${figure(requested)} Gb/s`, guaranteed > 0 && `The tick is at the guaranteed ${figure(guaranteed)} Gb/s.`];
  return [
    withTip(el("td", { class: "gauge-cell wide" }, gauge), () => words),
    el("td", { class: "number delivered" }, tone !== "good" && sign(tone), figure(delivered)),
    el("td", { class: "number" }, figure(guaranteed)),
    el("td", { class: "number" }, figure(requested)),
  ];
}
