// The one tooltip, shown on hover and on keyboard focus.

import { byId, el } from "./dom.js";

const describers = new WeakMap();
const TIP_GAP = 12;
let tipOwner = null;

// `describe(x)` gives a title and then lines; x is the pointer's place in the window.
export function withTip(element, describe) {
  describers.set(element, describe);
  return element;
}

export function hideTip() {
  tipOwner?.removeAttribute("aria-describedby");
  tipOwner = null;
  byId("tip").hidden = true;
}

export function hideStaleTip() {
  if (tipOwner && !tipOwner.isConnected) hideTip();
}

function showTip(target, x, y) {
  hideTip();
  while (target && !describers.has(target)) target = target.parentNode;
  if (!target) return;
  const [title, ...lines] = describers.get(target)(x).filter(Boolean);
  const tip = byId("tip");
  tip.replaceChildren(el("strong", {}, title), ...lines.map((line) => el("div", {}, line)));
  tip.hidden = false;
  const { clientWidth, clientHeight } = document.documentElement;
  const fitsBelow = y + TIP_GAP + tip.offsetHeight < clientHeight;
  tip.style.left = `${Math.max(4, Math.min(x + TIP_GAP, clientWidth - tip.offsetWidth - 4))}px`;
  tip.style.top = `${fitsBelow ? y + TIP_GAP : y - 2 * TIP_GAP - tip.offsetHeight}px`;
  tipOwner = target;
  target.setAttribute("aria-describedby", "tip");
}

function showFocusTip() {
  const target = document.activeElement;
  if (!target.matches(":focus-visible")) return hideTip();
  const box = target.getBoundingClientRect();
  showTip(target, box.left + box.width / 2, box.top + box.height / 2);
}

export function startTips() {
  for (const kind of ["pointermove", "pointerdown"]) {
    document.addEventListener(kind, (event) => showTip(event.target, event.clientX, event.clientY));
  }
  document.addEventListener("focusin", showFocusTip);
  document.addEventListener("focusout", hideTip);
  document.addEventListener("scroll", showFocusTip, true);
  document.documentElement.addEventListener("mouseleave", hideTip);
}
