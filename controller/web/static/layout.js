// Where the sites go: by their coordinates, and by the network's shape where they have none.

import { cheapest, most, sum } from "./dom.js";

const ROUNDS = 30;

function projected(sites) {
  const located = sites.filter(({ lon, lat }) => lon != null && lat != null);
  if (located.length < sites.length / 2) return [];
  if (new Set(located.map(({ lon, lat }) => `${lon} ${lat}`)).size < 2) return [];
  // The map is cut at the widest gap between longitudes, so a network across the Pacific stays whole.
  const lons = located.map(({ lon }) => lon).sort((a, b) => a - b);
  const gapBefore = (index) => (index ? lons[index] - lons[index - 1] : lons[0] + 360 - lons.at(-1));
  const west = lons[cheapest(lons.keys(), (index) => -gapBefore(index))];
  const narrowing = Math.cos((sum(located, ({ lat }) => lat) / located.length) * (Math.PI / 180));
  return sites.map(({ lon, lat }) =>
    lon == null || lat == null ? null : { x: (lon < west ? lon + 360 : lon) * narrowing, y: -lat, fixed: true },
  );
}

// [i, j, hops] for each two sites. Parts that no fiber joins count as a little beyond the farthest.
function hopCounts(count, edges) {
  const neighbours = Array.from({ length: count }, () => []);
  for (const [a, b] of edges) {
    neighbours[a].push(b);
    neighbours[b].push(a);
  }
  const pairs = neighbours.flatMap((_, from) => {
    const hops = new Map([[from, 0]]);
    for (const [site, far] of hops) for (const next of neighbours[site]) if (!hops.has(next)) hops.set(next, far + 1);
    return Array.from({ length: from }, (_, to) => [from, to, hops.get(to)]);
  });
  const beyond = most(pairs, (pair) => pair[2] ?? 0, 0) + 1;
  return pairs.map(([from, to, hops]) => [from, to, hops ?? beyond]);
}

export function distance(a, b) {
  return Math.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2);
}

// Moves two points along their line until they are `share` of the way to being `wanted` apart.
function pull(a, b, wanted, share) {
  if (distance(a, b) === 0) (a.fixed ? b : a).x += wanted / 100;
  const move = (share * (distance(a, b) - wanted)) / distance(a, b) / 2;
  const [dx, dy] = [(a.x - b.x) * move, (a.y - b.y) * move];
  if (!a.fixed) [a.x, a.y] = [a.x - dx, a.y - dy];
  if (!b.fixed) [b.x, b.y] = [b.x + dx, b.y + dy];
}

// Stress minimisation by stochastic gradient descent, seeded so that a network always looks the same.
function relaxed(known, count, edges) {
  let seed = 1;
  const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  const spans = edges.filter(([a, b]) => known[a] && known[b]).map(([a, b]) => distance(known[a], known[b]));
  const hop = spans.sort((a, b) => a - b)[spans.length >> 1] || 1;
  const origin = known.find(Boolean) ?? { x: 0, y: 0 };
  const pairs = hopCounts(count, edges).filter(([a, b]) => !known[a] || !known[b]);
  const boldest = most(pairs, (pair) => pair[2], 1) ** 2;

  const attempt = () => {
    const anywhere = () => ({ x: origin.x + hop * random(), y: origin.y + hop * random() });
    const points = Array.from({ length: count }, (_, index) => known[index] ?? anywhere());
    for (let round = 0; round < ROUNDS; round += 1) {
      const step = boldest * (0.02 / boldest) ** (round / (ROUNDS - 1));
      for (let left = pairs.length - 1; left >= 0; left -= 1) {
        const pick = Math.floor(random() * (left + 1));
        [pairs[left], pairs[pick]] = [pairs[pick], pairs[left]];
        const [a, b, hops] = pairs[left];
        pull(points[a], points[b], hops * hop, Math.min(1, step / hops ** 2));
      }
    }
    return points;
  };
  const stress = (points) => sum(pairs, ([a, b, hops]) => (distance(points[a], points[b]) / hop / hops - 1) ** 2);
  return cheapest(Array.from({ length: count <= 100 ? 8 : 1 }, attempt), stress);
}

// Turns a drawing so that its longest direction runs from left to right.
function levelled(points) {
  const middle = { x: sum(points, ({ x }) => x) / points.length, y: sum(points, ({ y }) => y) / points.length };
  const centred = points.map(({ x, y }) => ({ x: x - middle.x, y: y - middle.y }));
  const angle = Math.atan2(2 * sum(centred, ({ x, y }) => x * y), sum(centred, ({ x, y }) => x * x - y * y)) / 2;
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  return centred.map(({ x, y }) => ({ x: x * cos + y * sin, y: y * cos - x * sin }));
}

// Points in no particular unit, in the order of the sites.
export function shapeOf(sites, fibers) {
  const known = projected(sites);
  if (known.length && known.every(Boolean)) return { points: known, geographic: true };
  const index = new Map(sites.map(({ name }, at) => [name, at]));
  const points = relaxed(known, sites.length, fibers.map(({ a, b }) => [index.get(a), index.get(b)]));
  return known.length ? { points, geographic: true } : { points: levelled(points), geographic: false };
}

// Pixels. Sites that would hide each other are nudged apart.
export function fitted({ points, geographic }, width, height) {
  const margin = { x: Math.min(64, width / 8), y: 30 };
  const turn = !geographic && height > width * 1.15 && points.length > 3;
  const turned = points.map(({ x, y }) => (turn ? { x: y, y: x } : { x, y }));
  const [across, down] = [["x", width], ["y", height]].map(([axis, size]) => {
    const [low, high] = [-most(turned, (point) => -point[axis]), most(turned, (point) => point[axis])];
    return { middle: (low + high) / 2, scale: (size - 2 * margin[axis]) / (high - low || 1e-9) };
  });
  const scale = Math.min(across.scale, down.scale) * (geographic ? 1.15 : 1.4);
  const placed = turned.map(({ x, y }) => ({
    x: width / 2 + (x - across.middle) * Math.min(scale, across.scale),
    y: height / 2 + (y - down.middle) * Math.min(scale, down.scale),
  }));
  const room = Math.min(48, 0.42 * Math.sqrt((width * height) / placed.length));
  for (let round = 0; round < ROUNDS; round += 1) {
    placed.forEach((point, index) => {
      for (let other = 0; other < index; other += 1) {
        if (distance(point, placed[other]) < room) pull(point, placed[other], room, 0.5);
      }
      point.x = Math.max(margin.x / 2, Math.min(width - margin.x / 2, point.x));
      point.y = Math.max(margin.y / 2, Math.min(height - margin.y / 2, point.y));
    });
  }
  return placed;
}
