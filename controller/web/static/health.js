// The dashboard's devices and recent events.

import { byId, el, groupBy } from "./dom.js";
import { fill, stop } from "./keys.js";
import { sign, toneOf } from "./marks.js";
import { withTip } from "./tips.js";

const EVENT_TONES = {
  FIBER_FAILED: "bad",
  DEVICE_UNREACHABLE: "bad",
  CHANGE_UNDONE: "bad",
  LINK_DEGRADED: "warn",
  RESTORATION_INCOMPLETE: "warn",
  FIBER_REPAIRED: "good",
  DEVICE_REACHABLE: "good",
  LINK_RECOVERED: "good",
  LINK_RESTORED: "good",
  DRIFT_REPAIRED: "good",
};

function deviceLine({ name, kind, reachable, detail }) {
  return `${name} (${kind}): ${reachable ? "reachable" : "unreachable"}${detail ? `, ${detail}` : ""}`;
}

export function drawDevices({ devices, dry_run }) {
  byId("devices-note").hidden = dry_run;
  if (dry_run) {
    return fill(byId("devices"), el("p", { class: "empty" }, "This is a dry run: no device is contacted, and the rates are those planned."));
  }
  const lost = devices.filter((device) => !device.reachable).map((device) =>
    el("li", {}, sign("bad"), el("span", {}, el("strong", {}, device.name), " cannot be reached", device.detail && `: ${device.detail}`)),
  );
  const sites = [...groupBy(devices, (device) => device.site)].sort(([a], [b]) => a.localeCompare(b)).map(([site, own]) => {
    const signs = own.map((device) => sign(device.reachable ? "good" : "bad"));
    const words = own.map(deviceLine);
    return withTip(el("li", { "aria-label": words.join("; ") }, el("span", {}, signs), el("span", { class: "clip" }, site)), () => [site, ...words]);
  });
  fill(byId("devices"), lost.length > 0 && el("ul", { class: "lines" }, lost), el("ul", { class: "roll" }, sites));
}

export function clockTime(date) {
  const time = date.toLocaleTimeString("en-GB");
  if (date.toDateString() === new Date().toDateString()) return time;
  return `${date.toLocaleDateString("en-GB", { day: "numeric", month: "short" })} ${time}`;
}

export function drawEvents({ events }) {
  const lines = events.map(({ sequence, time, kind, state, message }) => {
    const tone = kind === "STATE_CHANGED" ? toneOf(state) : (EVENT_TONES[kind] ?? "plain");
    const line = el("li", stop(sequence), el("time", { datetime: time }, clockTime(new Date(time))), sign(tone), el("span", { class: "clip" }, message));
    return withTip(line, () => [time, message]);
  });
  fill(byId("events"), lines.length ? el("ol", { class: "lines" }, lines) : el("p", { class: "empty" }, "Nothing has happened yet."));
}
