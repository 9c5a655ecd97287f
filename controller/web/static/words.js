// Numbers, states and splits in words.

const decimal = new Intl.NumberFormat("en", { maximumFractionDigits: 2 });

export function figure(value) {
  return decimal.format(value);
}

export function counted(count, noun) {
  return `${figure(count)} ${noun}${count === 1 ? "" : "s"}`;
}

// A little is never shown as nothing, nor nearly all as all.
export function percent(share) {
  if (share > 0 && share < 0.01) return "<1%";
  return `${share < 1 ? Math.min(99, Math.round(share * 100)) : Math.round(share * 100)}%`;
}

export function terahertz(mhz) {
  return `${mhz / 1e6} THz`;
}

export function slotWords(first, count) {
  return count === 1 ? `slot ${first}` : `slots ${first}–${first + count - 1}`;
}

export function bandWords(grid, first, count) {
  const edge = (slot) => grid.start_mhz + slot * grid.slot_mhz;
  return `${edge(first) / 1e6}–${terahertz(edge(first + count))}`;
}

// Empty for a split that is lit and staying.
export function conditionOf(split) {
  if (split.phase === "CLEARING") return "being cleared";
  if (split.phase === "JOINING") return split.lit ? "joining" : "waiting for light";
  if (!split.lit) return "dark";
  return split.phase === "LEAVING" ? "leaving" : "";
}

export function splitTitle({ slice, link, number }) {
  return `${slice.name}/${link.name}, split ${number}`;
}

export function splitLines(entry) {
  const { split } = entry;
  const condition = conditionOf(split);
  return [
    splitTitle(entry) + (condition && ` (${condition})`),
    `${split.mode}: ${split.rate_gbps} Gb/s, ${split.baud_gbd} GBd, ${split.modulation}, ${split.fec_overhead_pct}% FEC`,
    `${terahertz(split.centre_frequency_mhz)}, ${slotWords(split.first_slot, split.slot_count)} (n ${split.itu_n}, m ${split.itu_m})`,
    split.sites.join(" – "),
    `${figure(split.length_km)} km, ${figure(split.latency_ms)} ms`,
  ];
}

export function fiberCondition(fiber) {
  return [fiber.failed && "cut", fiber.drained && "drained"].filter(Boolean).join(", ");
}

export function fiberLines(fiber, grid) {
  const condition = fiberCondition(fiber);
  return [
    fiber.name + (condition && ` (${condition})`),
    `${fiber.a} – ${fiber.b}, ${figure(fiber.km)} km`,
    `${fiber.taken} of ${grid.slots} slots taken (${percent(fiber.load)}), ${counted(fiber.entries.length, "split")}`,
    fiber.srlgs.length > 0 && `Shared risks: ${fiber.srlgs.join(", ")}`,
  ];
}
