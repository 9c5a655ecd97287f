// The live page: asks the controller for its state twice a second, and says so when there is none.

import { byId, groupBy, sum } from "./dom.js";
import { clockTime, drawDevices, drawEvents } from "./health.js";
import { pill, toneOf } from "./marks.js";
import { drawFigures, startView } from "./view.js";
import { percent } from "./words.js";

const POLL_MS = 500;
const PATIENCE_MS = 8000;
const ILL_STATES = ["DEGRADED", "DOWN", "FAILED"];

function drawLive(scene) {
  const inState = groupBy(scene.slices, (slice) => slice.state);
  const ill = ILL_STATES.filter((state) => inState.has(state));
  const cut = scene.fibers.filter((fiber) => fiber.failed).length;
  const reachable = scene.devices.filter((device) => device.reachable).length;
  const alarms = [...ill.map((state) => `${inState.get(state).length} ${state.toLowerCase()}`), cut && `${cut} cut`].filter(Boolean);
  document.title = `${alarms.length ? `(${alarms.join(", ")}) ` : ""}${scene.name} · Lightslice`;
  byId("subject").textContent = scene.name;
  drawFigures([
    ["Slices active", `${inState.get("ACTIVE")?.length ?? 0} of ${scene.slices.length}`],
    ...ill.map((state) => [state[0] + state.slice(1).toLowerCase(), inState.get(state).length, toneOf(state)]),
    ["Fibers cut", `${cut} of ${scene.fibers.length}`, cut > 0 && "bad"],
    ["Spectrum taken", percent(sum(scene.fibers, (fiber) => fiber.load) / (scene.fibers.length || 1))],
    scene.dry_run
      ? ["Devices", "Dry run", "warn"]
      : ["Devices reachable", `${reachable} of ${scene.devices.length}`, reachable < scene.devices.length && "bad"],
  ]);
  drawDevices(scene);
  drawEvents(scene);
}

const showState = startView(drawLive);
let shown = { etag: null, trouble: "", at: null };

// Written only on a change, or a screen reader would repeat it at each poll.
function announce(tone, word, notice) {
  if (byId("connection").dataset.word !== word) byId("connection").replaceChildren(pill(tone, word));
  if (byId("notice").textContent !== notice) byId("notice").textContent = notice;
  byId("connection").dataset.word = word;
  byId("notice").hidden = !notice;
  document.body.classList.toggle("stale", tone !== "good");
}

function announceStale(tone, word, cause) {
  announce(tone, word, cause + (shown.at ? ` What you see is from ${clockTime(shown.at)}.` : ""));
  document.title = `(${word}) Lightslice`;
  shown.etag = null;
}

async function ask() {
  // Built from the origin, because fetch refuses an address that still holds a password.
  const response = await fetch(new URL("state.json", location.origin + location.pathname), {
    headers: shown.etag ? { "If-None-Match": shown.etag } : {},
    signal: AbortSignal.timeout(PATIENCE_MS),
  });
  return { status: response.status, etag: response.headers.get("ETag"), text: (await response.text()).trim() };
}

async function poll() {
  const { status, etag, text } = await ask().catch(() => ({}));
  if (status === 401 || status === 403) {
    // Only a reload opens the browser's login box, so asking again is of no use.
    return announceStale("bad", "Signed out", "The controller refuses your credentials. Reload the page to sign in.");
  }
  try {
    if (status === 200) {
      const state = JSON.parse(text);
      showState(state);
      shown = { etag, trouble: state.trouble };
    }
    if (status === 200 || status === 304) {
      shown.at = new Date();
      announce("good", "Live", shown.trouble && `Changes are refused: ${shown.trouble}`);
    } else if (status === 503 && text.startsWith("this controller")) {
      announceStale("warn", text.endsWith("standby") ? "Standby" : "Not serving", `Not serving: ${text}. This page resumes when it serves.`);
    } else {
      const cause = status ? `The controller answers with error ${status}` : "The controller does not answer";
      announceStale("bad", "Connection lost", `${cause}; still trying.`);
    }
  } catch (error) {
    announceStale("bad", "Not shown", `This page cannot draw the controller's state (${error.message}). Try reloading it.`);
  }
  setTimeout(poll, POLL_MS);
}

for (const id of ["connection", "devices-panel", "events-panel"]) byId(id).hidden = false;
poll();
