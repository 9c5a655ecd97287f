// What the dashboard and the report share: the viewer's choice, and the panels that follow it.

import { byId, el } from "./dom.js";
import { fill, stop } from "./keys.js";
import { drawMap } from "./map.js";
import { sign } from "./marks.js";
import { sceneOf } from "./scene.js";
import { drawSlices } from "./slices.js";
import { drawSpectrum } from "./spectrum.js";
import { hideStaleTip, hideTip, startTips } from "./tips.js";

const MOST_ZOOM = 8;
const CLICK_MS = 300;

// Each is [label, value, tone]; a tone adds a sign.
export function drawFigures(figures) {
  const items = figures.map(([label, value, tone]) => el("div", {}, el("dt", {}, label), el("dd", {}, tone && sign(tone), value)));
  fill(byId("figures"), items);
}

// What can be undone, the latest step last: [words, the change that undoes it].
function stepsOf(scene) {
  return [
    scene.slice && !scene.plan && [`Slice ${scene.slice.name}`, { slice: null, link: null }],
    scene.link && scene.slice.links.length > 1 && [`Link ${scene.link.name}`, { link: null }],
    scene.failure && [`If ${scene.failure.name} fails`, { failure: null }],
    scene.fiber && [`Fiber ${scene.fiber.name}`, { fiber: null }],
  ].filter(Boolean);
}

function drawTrail(scene, choose) {
  const chips = stepsOf(scene).map(([words, undo]) => {
    const attributes = { class: "chip", "aria-label": `Clear: ${words}`, onclick: () => choose(undo), ...stop(words) };
    return el("button", attributes, el("span", { class: "clip" }, words), "×");
  });
  const hint = scene.entries.length > 0 && !scene.link && `Choose a ${scene.plan ? "link to single out" : "slice to draw"} its splits`;
  fill(byId("trail"), chips.length ? chips : hint && el("span", { class: "clip quiet" }, hint));
}

// Scrolls a panel, and never the page, to its chosen row.
function reveal(panel) {
  const row = [...panel.querySelectorAll(".chosen")].at(-1)?.getBoundingClientRect();
  const frame = panel.getBoundingClientRect();
  if (row && (row.top < frame.top + 28 || row.bottom > frame.bottom)) panel.scrollTop += row.top - frame.top - 60;
}

// Returns the function that shows a document. `drawOwn(scene, choose)` draws the page's other panels.
export function startView(drawOwn) {
  let data;
  let scene;
  let zoom = 1;
  // The choice lives in the address, so that a view can be sent to a colleague.
  const choice = () => Object.fromEntries(new URLSearchParams(location.hash.slice(1)));

  function draw() {
    if (!data) return;
    document.querySelector("main").hidden = false;
    scene = sceneOf(data, choice());
    drawOwn(scene, choose);
    drawTrail(scene, choose);
    drawSlices(scene, byId("filter").value, choose);
    drawSpectrum(scene, byId("whole-band").checked, choose);
    drawMap(scene, zoom, choose);
    byId("zoom-out").disabled = zoom === 1;
    byId("zoom-in").disabled = zoom === MOST_ZOOM;
    hideStaleTip();
  }

  function choose(change) {
    const kept = Object.entries({ ...choice(), ...change }).filter(([, value]) => value != null);
    history.replaceState(null, "", `#${new URLSearchParams(kept)}`);
    follow();
  }

  function follow() {
    draw();
    for (const panel of ["slices", "spectrum"]) reveal(byId(panel));
  }

  function zoomBy(factor) {
    const map = byId("map");
    const [x, y] = [map.scrollLeft + map.clientWidth / 2, map.scrollTop + map.clientHeight / 2];
    zoom *= factor;
    draw();
    map.scrollTo(x * factor - map.clientWidth / 2, y * factor - map.clientHeight / 2);
  }

  startTips();
  addEventListener("hashchange", follow);
  byId("filter").addEventListener("input", () => drawSlices(scene, byId("filter").value, choose));
  byId("whole-band").addEventListener("change", draw);
  byId("zoom-in").addEventListener("click", () => zoomBy(2));
  byId("zoom-out").addEventListener("click", () => zoomBy(0.5));
  byId("map").addEventListener("pointermove", ({ buttons, pointerType, movementX, movementY }) => {
    if (buttons === 1 && pointerType === "mouse") byId("map").scrollBy(-movementX, -movementY);
  });
  document.addEventListener("keydown", ({ key, target }) => {
    if (key !== "Escape" || !scene || target === byId("filter")) return;
    hideTip();
    const step = stepsOf(scene).at(-1);
    if (step) choose(step[1]);
  });
  let frame;
  new ResizeObserver(() => {
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(draw);
  }).observe(byId("map"), { box: "border-box" });

  return (latest) => {
    const show = data ? draw : follow;
    data = latest;
    // A click is lost if its element is replaced between the press and the release.
    if (document.querySelector("main:active")) setTimeout(show, CLICK_MS);
    else show();
  };
}
