// The lines between sites. A fiber bends to clear a parallel fiber, or a site that it only passes.

import { cheapest, groupBy, sum } from "./dom.js";
import { distance } from "./layout.js";

const CLEARANCE = 11;

// `bend` is how far the middle lies to one side; `offset` moves the whole line there, for a lane.
export function pointOn({ from, to, bend }, along, offset = 0) {
  const aside = (4 * along * (1 - along) * bend + offset) / (distance(from, to) || 1);
  return {
    x: from.x + (to.x - from.x) * along - (to.y - from.y) * aside,
    y: from.y + (to.y - from.y) * along + (to.x - from.x) * aside,
  };
}

export function pointsAlong(curve, spacing) {
  const count = Math.ceil(distance(curve.from, curve.to) / spacing) + 1;
  return Array.from({ length: count }, (_, index) => pointOn(curve, (index + 0.5) / count));
}

// SVG path data without its first command letter, so that hops can be joined.
export function strokeOf(curve, start = 0, end = 1, offset = 0) {
  const [first, middle, last] = [start, (start + end) / 2, end].map((along) => pointOn(curve, along, offset));
  const control = { x: 2 * middle.x - (first.x + last.x) / 2, y: 2 * middle.y - (first.y + last.y) / 2 };
  const text = ({ x, y }) => `${x.toFixed(1)} ${y.toFixed(1)}`;
  return `${text(first)}Q${text(control)} ${text(last)}`;
}

function clearingBend(from, to, points) {
  const length = distance(from, to);
  const near = points.filter(
    (point) => point !== from && point !== to && distance(from, point) + distance(point, to) < length * 1.3,
  );
  return cheapest([0, 0.07, -0.07, 0.14, -0.14].map((share) => share * length), (bend) => {
    const line = near.length ? pointsAlong({ from, to, bend }, 6) : [];
    const grazing = sum(near, (point) => sum(line, (each) => Math.max(0, CLEARANCE - distance(point, each))));
    return grazing + Math.abs(bend) / 10;
  });
}

// By fiber name. `places` has each site's point, by name.
export function curvesOf(fibers, places) {
  const curves = new Map();
  const points = [...places.values()];
  for (const group of groupBy(fibers, ({ a, b }) => JSON.stringify([a, b].sort())).values()) {
    const [from, to] = [places.get(group[0].a), places.get(group[0].b)];
    const middle = clearingBend(from, to, points);
    const gap = Math.min(44, Math.max(12, distance(from, to) / 6), distance(from, to) / group.length);
    group.forEach(({ name }, index) => {
      curves.set(name, { from, to, bend: middle + (index - (group.length - 1) / 2) * gap });
    });
  }
  return curves;
}
