// Puts each site's name where it covers no other name, site or sign, and the fewest lines.
// A name with no such place is left to the tooltip, and comes back on zooming in.

import { cheapest, groupBy, sum } from "./dom.js";

const LONGEST_LABEL = 24;
const CELL = 24;
const DIRECTIONS = [
  [1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [1, 1], [-1, -1], [-1, 1],
  [0.6, -1], [-0.6, -1], [0.6, 1], [-0.6, 1],
];
const ruler = document.createElement("canvas").getContext("2d");

export function boxAround({ x, y }, radius) {
  return { x: x - radius, y: y - radius, width: 2 * radius, height: 2 * radius };
}

export function overlap(a, b) {
  return a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
}

function gapTo(box, { x, y, radius }) {
  const dx = Math.max(box.x - x, 0, x - box.x - box.width);
  const dy = Math.max(box.y - y, 0, y - box.y - box.height);
  return Math.sqrt(dx * dx + dy * dy) - radius;
}

// Gives the weight of the dots that a box covers.
function inkMeter(dots) {
  const cells = groupBy(dots, ({ x, y }) => `${Math.floor(x / CELL)} ${Math.floor(y / CELL)}`);
  return (box) => {
    let ink = 0;
    for (let column = Math.floor(box.x / CELL); column * CELL <= box.x + box.width; column += 1) {
      for (let row = Math.floor(box.y / CELL); row * CELL <= box.y + box.height; row += 1) {
        ink += sum(cells.get(`${column} ${row}`) ?? [], (dot) => (overlap(box, boxAround(dot, 1)) ? dot.weight : 0));
      }
    }
    return ink;
  };
}

function shortened(name) {
  const letters = [...name];
  return letters.length > LONGEST_LABEL ? `${letters.slice(0, LONGEST_LABEL - 1).join("")}…` : name;
}

function placesAround(site, text, size, family) {
  ruler.font = `${site.strong ? 700 : 400} ${size}px ${family}`;
  const [width, height] = [ruler.measureText(text).width + 4, size * 1.25];
  return [2, 6].flatMap((gap, ring) =>
    DIRECTIONS.map(([dx, dy], rank) => {
      const corner = Math.abs(dx) === 1 && dy !== 0;
      const reach = (site.radius + gap) * (corner && !site.strong ? 0.7 : 0.9);
      const x = site.x + dx * (reach + width / 2) - width / 2;
      const y = site.y + dy * (reach + height / 2) - height / 2;
      return { x, y, width, height, cost: rank * 0.15 + ring * 3 };
    }),
  );
}

// Each site is { name, x, y, radius, strong }; `signs` are boxes, and `dots` weighted points of lines.
export function placeLabels(sites, signs, dots, { width, height, size, family }) {
  const inkIn = inkMeter(dots);
  const inside = (box) => box.x >= 0 && box.y >= 0 && box.x + box.width <= width && box.y + box.height <= height;
  const labels = sites.map((site) => {
    const text = shortened(site.name);
    const places = placesAround(site, text, size, family);
    const isNear = ({ x, y }) => Math.abs(x - site.x) < places[0].width + 50 && Math.abs(y - site.y) < 70;
    const others = sites.filter((other) => other !== site && isNear(other));
    const solid = [...signs, ...others.map((other) => boxAround(other, other.radius))];
    // A name that is about as near to a neighbour could be taken for the neighbour's.
    const doubt = (box) => sum(others, (other) => Math.max(0, gapTo(box, site) + 9 - gapTo(box, other)));
    const options = places
      .filter((box) => inside(box) && !solid.some((other) => overlap(box, other)))
      .map((box) => ({ ...box, cost: box.cost + inkIn(box) + 5 * doubt(box) }));
    return { site, text, options, box: null };
  });
  labels.sort((a, b) => b.site.strong - a.site.strong || a.options.length - b.options.length);

  const inTheWay = (box, label) => labels.filter((other) => other !== label && other.box && overlap(box, other.box));
  const settle = (label) => {
    const free = label.options.filter((box) => inTheWay(box, label).length === 0);
    label.box = cheapest(free, (box) => box.cost);
    return label.box;
  };
  // Takes a place from one neighbour who has another to go to.
  const squeezeIn = (label) =>
    label.options.some((box) => {
      const [neighbour, ...more] = inTheWay(box, label);
      if (more.length) return false;
      const before = neighbour.box;
      label.box = box;
      if (settle(neighbour)) return true;
      [label.box, neighbour.box] = [null, before];
      return false;
    });
  for (const label of [...labels, ...labels]) if (!settle(label)) squeezeIn(label);
  return labels.filter(({ box }) => box);
}
