// The map: fibers by load, failures, and the splits of what is chosen.

import { curvesOf, pointOn, pointsAlong, strokeOf } from "./curves.js";
import { byId, el, groupBy, most, svg } from "./dom.js";
import { fill, stop } from "./keys.js";
import { boxAround, placeLabels } from "./labels.js";
import { chosenOn, crowdOf, drawLanes } from "./lanes.js";
import { fitted, shapeOf } from "./layout.js";
import { withTip } from "./tips.js";
import { counted, fiberLines, percent } from "./words.js";

const LOAD_SCALES = [0.04, 0.1, 0.2, 0.5, 1];
const SIGN_RADIUS = 9;
let topology = {};
let geometry = {};

// Laying out takes long on a large network, and is done again only for a new network or size.
function geometryFor({ sites, fibers }, width, height) {
  const key = JSON.stringify([sites.map(({ name, lon, lat }) => [name, lon, lat]), fibers.map(({ name, a, b }) => [name, a, b])]);
  if (topology.key !== key) topology = { key, shape: shapeOf(sites, fibers) };
  if (geometry.key !== key || geometry.width !== width || geometry.height !== height) {
    const points = fitted(topology.shape, width, height);
    const places = new Map(sites.map(({ name }, index) => [name, points[index]]));
    geometry = { key, width, height, places, curves: curvesOf(fibers, places) };
  }
  return geometry;
}

// `weight` is the load as a share of the scale's top.
function fiberLine(d, { failed, drained }, weight) {
  const kind = (failed && "cut") || (drained && "drained") || (weight > 0 ? "loaded" : "idle");
  return svg("path", { d, class: ["line", kind], "stroke-width": kind === "loaded" ? 1.5 + 6 * weight : null });
}

function fiberSign({ failed }, { x, y }) {
  return svg(
    "g",
    { class: ["fiber-sign", failed ? "cut" : "drained"], transform: `translate(${x} ${y})` },
    svg("circle", { r: SIGN_RADIUS }),
    svg("path", { d: failed ? "M-3.5-3.5l7 7m0-7l-7 7" : "M-2.5-4v8m5 0v-8" }),
  );
}

function siteShape({ x, y, radius, strong, lost }) {
  const shape = strong ? svg("rect", { ...boxAround({ x, y }, radius), rx: 3 }) : svg("circle", { cx: x, cy: y, r: radius });
  const warning = svg("g", { class: "lost", transform: `translate(${x} ${y})` }, svg("path", { d: "M0-10L10 7H-10Z" }), svg("text", { y: 1 }, "!"));
  return lost ? warning : shape;
}

function siteViews(scene, places) {
  const links = scene.link ? [scene.link] : (scene.slice?.links ?? []);
  const ends = new Set(links.flatMap((link) => link.ends));
  const passed = new Set(links.flatMap((link) => link.splits.flatMap((split) => split.sites)));
  const unreachable = groupBy((scene.devices ?? []).filter((device) => !device.reachable), (device) => device.site);
  return scene.sites.map((site) => {
    const [strong, lost] = [ends.has(site.name), unreachable.get(site.name)];
    const aside = Boolean(scene.slice) && !strong && !passed.has(site.name);
    return { ...site, ...places.get(site.name), strong, lost, aside, radius: lost ? 10 : strong ? 7 : 5 };
  });
}

function siteLines(site, scene) {
  const ending = scene.entries.filter(({ split }) => [split.sites[0], split.sites.at(-1)].includes(site.name));
  const free = site.free_transponders == null ? "" : `, ${site.free_transponders} free`;
  return [
    site.name,
    `${counted(ending.length, "transponder")} in use${free}`,
    ...(site.lost ?? []).map((device) => `${device.name} cannot be reached`),
  ];
}

// What a fiber's width stands for: its load, or the chosen splits where they are too many for lanes.
function widthScale(scene) {
  if (scene.slice) {
    const top = 2 * Math.ceil(crowdOf(scene) / 2);
    const words = top ? [`${top / 2}`, `${top} splits`] : [];
    return { words, weightOf: (fiber) => top && chosenOn(fiber).length / top };
  }
  const top = LOAD_SCALES.find((each) => each >= most(scene.fibers, (fiber) => fiber.load, 0));
  return { words: [percent(top / 2), `${percent(top)} of slots taken`], weightOf: (fiber) => fiber.load / top };
}

function drawMapLegend(scene, sites, [half, full], unnamed) {
  const key = (text, width, ...shapes) => el("li", {}, svg("svg", { width, height: 20, "aria-hidden": "true" }, shapes), text);
  const line = (text, fiber, weight) => key(text, 22, fiberLine("M4 10h14", fiber, weight));
  const signed = (text, fiber) => key(text, 20, fiberSign(fiber, { x: 10, y: 10 }));
  const lane = (text, kind) => key(text, 24, svg("g", { class: ["lane hue-0", kind] }, svg("path", { class: "line", d: "M2 10h20", "stroke-width": 4 })));
  const site = (text, look) => key(text, 20, svg("g", { class: "site" }, siteShape({ x: 10, y: 11, radius: 6, ...look })));
  fill(
    byId("map-legend"),
    scene.slice ? site("Endpoint", { strong: true }) : line("Idle", {}, 0),
    full ? [line(half, {}, 0.5), line(full, {}, 1)] : [lane("Lit split"), lane("No light", "unlit")],
    signed("Cut", { failed: true }),
    scene.fibers.some((fiber) => fiber.drained) && signed("Drained", {}),
    sites.some((each) => each.lost) && site("Device unreachable", { lost: true }),
    !topology.shape.geographic && el("li", {}, "Schematic layout"),
    unnamed > 0 && el("li", {}, `Zoom in for ${counted(unnamed, "more name")}`),
  );
}

export function drawMap(scene, zoom, choose) {
  const panel = byId("map");
  panel.classList.toggle("zoomed", zoom > 1);
  const [width, height] = [panel.offsetWidth * zoom, panel.offsetHeight * zoom].map(Math.floor);
  const { places, curves } = geometryFor(scene, width, height);
  const scale = widthScale(scene);
  const sites = siteViews(scene, places);

  const fiberAttributes = (fiber) => ({ onclick: () => choose({ fiber: fiber === scene.fiber ? null : fiber.name }) });
  const fibers = scene.fibers.map((fiber) => {
    const d = `M${strokeOf(curves.get(fiber.name))}`;
    const lines = () => fiberLines(fiber, scene.grid);
    const attributes = { class: ["fiber", fiber === scene.fiber && "chosen"], role: "button", "aria-label": `Fiber ${lines()[0]}` };
    const shapes = [svg("path", { d, class: "reach" }), fiberLine(d, fiber, scale.weightOf(fiber))];
    return withTip(svg("g", { ...attributes, ...fiberAttributes(fiber), ...stop(["fiber", fiber.name]) }, shapes), lines);
  });
  const signs = [];
  const fiberSigns = scene.fibers.filter((fiber) => fiber.failed || fiber.drained).map((fiber) => {
    const middle = pointOn(curves.get(fiber.name), 0.5);
    signs.push(boxAround(middle, SIGN_RADIUS));
    return withTip(svg("g", fiberAttributes(fiber), fiberSign(fiber, middle)), () => fiberLines(fiber, scene.grid));
  });
  const { lanes, badges } = drawLanes(scene, geometry, signs, choose);
  const siteShapes = sites.map((site) => {
    const attributes = { class: ["site", site.aside && "aside"], role: "img", "aria-label": `Site ${site.name}` };
    return withTip(svg("g", { ...attributes, ...stop(["site", site.name]) }, siteShape(site)), () => siteLines(site, scene));
  });

  const dots = scene.fibers.flatMap((fiber) => {
    const weight = fiber.entries.some((entry) => entry.chosen || !scene.slice) ? 3 : 1;
    return pointsAlong(curves.get(fiber.name), 5).map((point) => ({ ...point, weight }));
  });
  const size = (width * height) / sites.length > 12000 ? 13 : 11;
  const labels = placeLabels(sites, signs, dots, { width, height, size, family: getComputedStyle(panel).fontFamily });
  const names = labels.map(({ site, text, box }) => {
    const middle = { x: box.x + box.width / 2, y: box.y + box.height / 2 };
    return svg("text", { ...middle, class: ["label", site.strong && "strong", site.aside && "aside"], "font-size": size }, text);
  });

  const frame = { width, height, viewBox: `0 0 ${width} ${height}`, role: "group", "aria-label": "Map of the network" };
  fill(panel, svg("svg", frame, fibers, lanes, siteShapes, fiberSigns, badges, svg("g", { "aria-hidden": "true" }, names)));
  drawMapLegend(scene, sites, scale.words, sites.length - labels.length);
}
