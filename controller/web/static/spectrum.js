// The spectrum of each fiber, slot by slot.

import { byId, el, most } from "./dom.js";
import { fill, stop } from "./keys.js";
import { hueOf } from "./marks.js";
import { closerTo } from "./scene.js";
import { withTip } from "./tips.js";
import { bandWords, fiberCondition, fiberLines, percent, slotWords, splitLines, splitTitle } from "./words.js";

const HOLDERS = {
  RESERVED: ["Reserved", "The network file reserves these slots."],
  BLOCKED: ["Blocked", "Someone else uses these slots, or a ROADM cannot pass them."],
};
const TICK_STEPS_MHZ = [25e3, 50e3, 100e3, 200e3, 500e3, 1e6, 2e6, 5e6, 10e6];
const FEWEST_SLOTS = 32;
const STACKED_BELOW = 500;

// The slots to show: those that slices hold, with some room, or all.
function windowOf({ grid, entries }, wholeBand) {
  if (wholeBand || entries.length === 0) return { first: 0, count: grid.slots };
  const low = -most(entries, ({ split }) => -split.first_slot);
  const high = most(entries, ({ split }) => split.first_slot + split.slot_count);
  const start = Math.floor(low / FEWEST_SLOTS) * FEWEST_SLOTS;
  const end = Math.min(grid.slots, Math.max(start + FEWEST_SLOTS, Math.ceil((high + 1) / 16) * 16));
  return { first: start, count: end - start };
}

function axis(grid, view) {
  const [low, span] = [grid.start_mhz + view.first * grid.slot_mhz, view.count * grid.slot_mhz];
  const step = TICK_STEPS_MHZ.find((each) => (each / span) * view.pixels >= 64) ?? span;
  const ticks = [];
  for (let mhz = Math.ceil(low / step) * step; mhz < low + span * (1 - 22 / view.pixels); mhz += step) {
    const text = (mhz / 1e6).toFixed(step >= 100e3 ? 1 : step >= 50e3 ? 2 : 3);
    ticks.push(el("span", { class: "tick", style: { left: `${(100 * (mhz - low)) / span}%` } }, text));
  }
  const heading = el("span", { class: "name" }, `${slotWords(view.first, view.count)}, THz`);
  return el("div", { class: "strip axis" }, heading, el("div", { class: "ticks" }, ticks), el("span", { class: "load" }, "Taken"));
}

function blocksOf(fiber, scene, view, choose) {
  const place = ({ first_slot, slot_count }) => ({
    left: `${(100 * (first_slot - view.first)) / view.count}%`,
    width: `${(100 * slot_count) / view.count}%`,
  });
  const held = fiber.entries.map((entry) => {
    const { split, mark } = entry;
    const digitPixels = ((split.slot_count * view.pixels) / view.count - 1) / String(mark).length;
    const fits = mark != null && digitPixels >= (view.tight ? 5 : 7);
    const attributes = {
      class: ["block", hueOf(mark), !split.lit && "unlit"],
      style: place(split),
      role: "button",
      "aria-label": splitTitle(entry),
      onclick: () => choose(closerTo(entry, scene)),
      ...stop([fiber.name, split.first_slot], false),
    };
    return [split.first_slot, withTip(el("div", attributes, fits && el("span", {}, mark)), () => splitLines(entry))];
  });
  const visible = (range) => range.first_slot < view.first + view.count && range.first_slot + range.slot_count > view.first;
  const others = fiber.spectrum.filter(visible).map((range) => {
    const [title, meaning] = HOLDERS[range.holder];
    const slots = [range.first_slot, range.slot_count];
    const attributes = { class: ["block", range.holder.toLowerCase()], style: place(range), role: "img", "aria-label": title };
    const block = el("div", { ...attributes, ...stop([fiber.name, range.first_slot], false) });
    return [range.first_slot, withTip(block, () => [`${title}: ${slotWords(...slots)}`, bandWords(scene.grid, ...slots), meaning])];
  });
  return [...held, ...others].sort((a, b) => a[0] - b[0]).map(([, block]) => block);
}

function strip(fiber, scene, view, choose) {
  // With slots too narrow to rule one by one, a line marks every eighth.
  const ruled = view.pixels / view.count >= 4 ? 1 : 8;
  const style = { backgroundSize: `${(100 * ruled) / view.count}% 100%` };
  const track = el("div", { class: "track", style }, blocksOf(fiber, scene, view, choose));
  withTip(track, (x) => {
    const box = track.getBoundingClientRect();
    const slot = view.first + Math.max(0, Math.min(view.count - 1, Math.floor(((x - box.left) / box.width) * view.count)));
    return [`Free: slot ${slot}`, bandWords(scene.grid, slot, 1)];
  });
  const condition = fiberCondition(fiber);
  const name = el(
    "button",
    { class: "name", onclick: () => choose({ fiber: fiber === scene.fiber ? null : fiber.name }), ...stop([fiber.name]) },
    el("span", { class: "clip" }, fiber.name),
    condition && el("span", { class: ["tag", fiber.failed ? "bad" : "warn"] }, condition),
  );
  return el(
    "div",
    { class: ["strip", fiber === scene.fiber && "chosen"] },
    withTip(name, () => fiberLines(fiber, scene.grid)),
    track,
    el("span", { class: "load" }, percent(fiber.load)),
  );
}

function drawSpectrumLegend(scene) {
  const key = (kind, text) => el("li", {}, el("span", { class: ["block", kind] }), text);
  const has = (holder) => scene.fibers.some((fiber) => fiber.spectrum.some((range) => range.holder === holder));
  fill(
    byId("spectrum-legend"),
    key("hue-0", `By ${(scene.link && "split") || (scene.slice && "link") || "slice"}`),
    scene.entries.some((entry) => entry.mark == null) && key("hue-none", "Others"),
    scene.entries.some((entry) => !entry.split.lit) && key("hue-0 unlit", "No light"),
    Object.entries(HOLDERS).map(([holder, [title]]) => has(holder) && key(holder.toLowerCase(), title)),
  );
}

// Cut fibers come first, then those under what is chosen, then the others in use.
function urgency(fiber) {
  const reasons = [fiber.failed, fiber.entries.some((entry) => entry.chosen), fiber.drained, fiber.entries.length > 0, true];
  return reasons.indexOf(true);
}

export function drawSpectrum(scene, wholeBand, choose) {
  const panel = byId("spectrum");
  const stacked = panel.clientWidth < STACKED_BELOW;
  const nameWidth = Math.min(210, Math.max(130, 7.2 * most(scene.fibers, ({ name }) => name.length) + 48));
  const view = { ...windowOf(scene, wholeBand), pixels: panel.clientWidth - (stacked ? 28 : nameWidth + 84) };
  panel.classList.toggle("stacked", stacked);
  view.tight = view.pixels / view.count < 5.5;
  panel.classList.toggle("tight", view.tight);
  panel.style.setProperty("--name-width", `${nameWidth}px`);
  const fibers = [...scene.fibers].sort((a, b) => urgency(a) - urgency(b));
  fill(panel, axis(scene.grid, view), fibers.map((fiber) => strip(fiber, scene, view, choose)));
  drawSpectrumLegend(scene);
}
