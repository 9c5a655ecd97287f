// The page of one plan, whose document is in the file itself.

import { byId } from "./dom.js";
import { breaksGuarantee, drawFailures } from "./failures.js";
import { drawFigures, startView } from "./view.js";
import { figure } from "./words.js";

function drawReport(scene, choose) {
  const { status, spectrum_cost, lower_bound, metrics } = scene.plan;
  const broken = scene.failures.filter(breaksGuarantee).length;
  const promised = scene.slice.links.some((link) => link.guaranteed_gbps > 0);
  const withstood = [`${scene.failures.length - broken} of ${scene.failures.length} failures`, broken ? "bad" : "good"];
  document.title = `${scene.slice.name} · Lightslice plan`;
  byId("subject").textContent = `${scene.slice.name} on ${scene.name}`;
  drawFigures([
    [status === "OPTIMAL" ? "Over the candidate routes" : "Plan", status],
    ["Spectrum cost", `${figure(spectrum_cost)} (${figure(metrics.spectrum_ghz)} GHz)`],
    ["Lower bound", lower_bound ? figure(lower_bound) : "None"],
    ["Splits", figure(scene.entries.length)],
    ["Lit over requested, link mean", `${figure(metrics.protection_overhead)}×`],
    promised ? ["Guarantees hold in", ...withstood] : ["Guarantees", "None asked"],
  ]);
  drawFailures(scene, choose);
}

const planData = JSON.parse(byId("plan-data").textContent);
document.body.classList.add("report");
byId("slices-title").textContent = "Links";
byId("failures-panel").hidden = false;
byId("notice").textContent = planData.plan.message;
byId("notice").hidden = !planData.plan.message;
startView(drawReport)(planData);
