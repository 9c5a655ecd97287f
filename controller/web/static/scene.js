// Joins the document with what the viewer has chosen, once for all panels.
//
// Numbers and colours tell slices apart; within a chosen slice, its links; within a link, its splits.

import { sum } from "./dom.js";

let sliceNumbers = new Map();

// A slice keeps its number, and so its colour, while others come and go.
function numberSlices(slices) {
  const kept = slices.filter(({ name }) => sliceNumbers.has(name));
  sliceNumbers = new Map(kept.map(({ name }) => [name, sliceNumbers.get(name)]));
  const taken = new Set(sliceNumbers.values());
  let next = 1;
  for (const { name } of slices) {
    while (taken.has(next)) next += 1;
    if (!sliceNumbers.has(name)) sliceNumbers.set(name, next++);
  }
}

function afterFailure(link, failure) {
  const hit = failure?.links.find(({ name }) => name === link.name);
  if (!hit) return link;
  const survives = (split) => !split.fibers.some((name) => failure.fibers.includes(name));
  const splits = link.splits.map((split) => ({ ...split, lit: survives(split) }));
  return { ...link, delivered_gbps: hit.left_gbps, splits };
}

export function failureKey(failure) {
  return `${failure.kind}:${failure.name}`;
}

export function sceneOf(data, choice) {
  const failure = data.failures?.find((each) => failureKey(each) === choice.failure);
  numberSlices(data.slices);
  const slices = data.slices.map((slice) => ({
    ...slice,
    number: sliceNumbers.get(slice.name),
    links: slice.links.map((link, index) => ({ ...afterFailure(link, failure), number: index + 1 })),
  }));
  const slice = data.plan ? slices[0] : slices.find(({ name }) => name === choice.slice);
  const link = slice?.links.find(({ name }) => name === choice.link || slice.links.length === 1);

  const entries = slices.flatMap((owner) =>
    owner.links.flatMap((carried) =>
      carried.splits.map((split, index) => {
        const chosen = link ? carried === link : owner === slice;
        const markIfChosen = link ? index + 1 : carried.number;
        const mark = slice ? (chosen ? markIfChosen : null) : owner.number;
        return { slice: owner, link: carried, split, number: index + 1, chosen, mark };
      }),
    ),
  );

  const { name, grid, sites } = data.network;
  const fibers = data.network.fibers.map((fiber) => ({
    ...fiber,
    failed: fiber.failed || Boolean(failure?.fibers.includes(fiber.name)),
    entries: [],
  }));
  const fiberNamed = new Map(fibers.map((fiber) => [fiber.name, fiber]));
  for (const entry of entries) for (const each of entry.split.fibers) fiberNamed.get(each).entries.push(entry);
  for (const fiber of fibers) {
    const held = sum(fiber.entries, ({ split }) => split.slot_count);
    fiber.taken = Math.min(grid.slots, held + sum(fiber.spectrum, (range) => range.slot_count));
    fiber.load = fiber.taken / grid.slots;
  }
  const fiber = fiberNamed.get(choice.fiber);
  return { ...data, name, grid, sites, fibers, slices, entries, slice, link, fiber, failure };
}

// What a click on a split chooses: its slice first, and then its link.
export function closerTo(entry, scene) {
  return { slice: entry.slice.name, link: entry.slice === scene.slice ? entry.link.name : null };
}
