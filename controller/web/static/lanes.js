// The chosen splits on the map, side by side along their fibers like the lines of a metro.

import { pointOn, strokeOf } from "./curves.js";
import { cheapest, most, sum, svg } from "./dom.js";
import { boxAround, overlap } from "./labels.js";
import { distance } from "./layout.js";
import { hueOf } from "./marks.js";
import { closerTo } from "./scene.js";
import { withTip } from "./tips.js";
import { splitLines } from "./words.js";

const BADGE_RADIUS = 8;
const MOST_LANES = 8;

function hopsOf(entry, onFiber, curves, places, pitch) {
  return entry.split.fibers.map((name) => {
    const [curve, sharing] = [curves.get(name), onFiber.get(name)];
    const runsForward = ({ split }) => places.get(split.sites[split.fibers.indexOf(name)]) === curve.from;
    // Sides are those of the first split's travel, so that a bundle does not twist at each site.
    const offset = (sharing.indexOf(entry) - (sharing.length - 1) / 2) * (runsForward(sharing[0]) ? pitch : -pitch);
    return { curve, offset, forward: runsForward(entry), sharing: sharing.length, length: distance(curve.from, curve.to) };
  });
}

function pathOf(hops) {
  const strokes = hops.map(({ curve, offset, forward, length }) => {
    const inset = Math.min(0.25, 6 / length);
    return forward ? strokeOf(curve, inset, 1 - inset, offset) : strokeOf(curve, 1 - inset, inset, offset);
  });
  return `M${strokes.join("L")}`;
}

function badgePlace(hops, taken) {
  const options = hops.flatMap((hop) =>
    [0.5, 0.36, 0.64, 0.22, 0.78].map((along, rank) => {
      const point = pointOn(hop.curve, along, hop.offset);
      const covered = sum(taken, (box) => overlap(box, boxAround(point, BADGE_RADIUS + 2)));
      return { ...point, covered, cost: 100 * covered + 10 * hop.sharing + rank - hop.length / 40 };
    }),
  );
  return cheapest(options, ({ cost }) => cost);
}

export function chosenOn({ entries }) {
  return entries.filter((entry) => entry.chosen);
}

// The most chosen splits on one fiber, if they are too many to follow by eye; else 0.
export function crowdOf(scene) {
  const crowd = most(scene.fibers, (fiber) => chosenOn(fiber).length, 0);
  return crowd > MOST_LANES && !scene.link ? crowd : 0;
}

// Adds the boxes of its badges to `signs`.
export function drawLanes(scene, { curves, places }, signs, choose) {
  const chosen = crowdOf(scene) ? [] : chosenOn(scene);
  const onFiber = new Map(scene.fibers.map((fiber) => [fiber.name, chosenOn(fiber)]));
  const pitch = Math.min(5.5, 26 / most([...onFiber.values()], (sharing) => sharing.length, 1));
  const siteBoxes = [...places.values()].map((point) => boxAround(point, 8));
  const badges = [];
  // Each number appears at least once, and again only where there is room.
  const numbered = new Set();
  const lanes = chosen.map((entry) => {
    const hops = hopsOf(entry, onFiber, curves, places, pitch);
    const attributes = (kind) => ({
      class: [kind, hueOf(entry.mark), !entry.split.lit && "unlit"],
      onclick: () => choose(closerTo(entry, scene)),
    });
    const { x, y, covered } = badgePlace(hops, [...signs, ...siteBoxes]);
    if (!covered || !numbered.has(entry.mark)) {
      numbered.add(entry.mark);
      signs.push(boxAround({ x, y }, BADGE_RADIUS));
      const disc = svg("circle", { cx: x, cy: y, r: BADGE_RADIUS });
      badges.push(withTip(svg("g", attributes("badge"), disc, svg("text", { x, y }, entry.mark)), () => splitLines(entry)));
    }
    const d = pathOf(hops);
    const casing = pitch > 3 && svg("path", { d, class: "casing", "stroke-width": pitch });
    const line = svg("path", { d, class: "line", "stroke-width": pitch > 3 ? pitch - 1.5 : Math.max(1, pitch) });
    return withTip(svg("g", attributes("lane"), casing, line), () => splitLines(entry));
  });
  return { lanes, badges };
}
