// Keyboard use. A panel is one tab stop: left and right step through its items, up and down through
// its rows. The focus stays on an item when the panel is drawn again.

const currentKeys = new Map();

// The attributes that make an element an item. `identity` is whatever tells it from the others.
export function stop(identity, startsRow = true) {
  return { tabindex: -1, "data-key": JSON.stringify(identity), "data-row": startsRow };
}

function itemsOf(panel) {
  return [...panel.querySelectorAll("[data-key]")];
}

function stepFrom(panel, item, key) {
  const items = itemsOf(panel);
  const at = items.indexOf(item);
  const startsRow = (each) => each.hasAttribute("data-row");
  return {
    ArrowRight: items[at + 1],
    ArrowLeft: items[at - 1],
    ArrowDown: items.slice(at + 1).find(startsRow),
    ArrowUp: items.slice(0, at).findLast(startsRow),
    Home: items[0],
    End: items.at(-1),
  }[key];
}

function listen(panel) {
  panel.addEventListener("focusin", ({ target }) => {
    if (!target.dataset.key) return;
    panel.querySelector('[data-key][tabindex="0"]')?.setAttribute("tabindex", -1);
    target.setAttribute("tabindex", 0);
    currentKeys.set(panel, target.dataset.key);
  });
  panel.addEventListener("keydown", (event) => {
    if (!event.target.dataset.key || event.altKey || event.ctrlKey || event.metaKey) return;
    const next = stepFrom(panel, event.target, event.key);
    if (next) next.focus();
    else if (event.key !== "Enter" && event.key !== " ") return;
    else event.target.dispatchEvent(new MouseEvent("click", { bubbles: true }));
    event.preventDefault();
  });
}

export function fill(panel, ...children) {
  if (!currentKeys.has(panel)) listen(panel);
  const hadFocus = panel.contains(document.activeElement) && panel !== document.activeElement;
  const { scrollTop, scrollLeft } = panel;
  panel.replaceChildren(...children.flat().filter(Boolean));
  if (scrollTop || scrollLeft) panel.scrollTo(scrollLeft, scrollTop);
  const items = itemsOf(panel);
  const current = items.find((item) => item.dataset.key === currentKeys.get(panel)) ?? items[0];
  currentKeys.set(panel, current?.dataset.key);
  current?.setAttribute("tabindex", 0);
  if (hadFocus) current?.focus({ preventScroll: true });
}
