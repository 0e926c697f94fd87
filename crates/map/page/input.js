// Mouse, touch and keyboard, and the controls above the map.

import { byId } from "./dom.js";

/** @typedef {import("./app.js").App} App */

const ZOOM_STEP = 1.5;
const PAN_STEP = 80;
/** A pointer that travels less than this, in pixels, is a click. */
const MAX_CLICK_TRAVEL = 5;

/**
 * Drag pans, the wheel and a pinch zoom, a click selects, and a double click zooms to its target.
 * @param {App} app
 */
export function listenToPointers(app) {
  const { canvas, camera } = app;
  /** @type {Map<number, { x: number, y: number }>} */
  const pointers = new Map();
  let travel = 0;

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    canvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, { x: event.offsetX, y: event.offsetY });
    travel = pointers.size > 1 ? Infinity : 0;
  });
  canvas.addEventListener("pointermove", ({ pointerId, offsetX: x, offsetY: y }) => {
    const last = pointers.get(pointerId);
    if (!last) return;
    const other = [...pointers.values()].find((pointer) => pointer !== last);
    pointers.set(pointerId, { x, y });
    travel += Math.hypot(x - last.x, y - last.y);
    camera.pan((x - last.x) / pointers.size, (y - last.y) / pointers.size);
    if (other) {
      /** @param {{ x: number, y: number }} point */
      const spread = (point) => Math.max(Math.hypot(point.x - other.x, point.y - other.y), 1);
      camera.zoom(spread({ x, y }) / spread(last), (x + other.x) / 2, (y + other.y) / 2);
    }
  });
  canvas.addEventListener("pointerup", ({ pointerId, offsetX, offsetY }) => {
    if (pointers.delete(pointerId) && travel < MAX_CLICK_TRAVEL)
      app.selectInPlace(app.frameUnder(offsetX, offsetY));
  });
  canvas.addEventListener("pointercancel", ({ pointerId }) => pointers.delete(pointerId));
  canvas.addEventListener("dblclick", () => camera.show(app.selected, "animated"));
  canvas.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
      // A touchpad's pinch arrives as a wheel with Ctrl, in much smaller steps.
      const steps = Math.max(-1, Math.min(1, -pixels / (event.ctrlKey ? 40 : 200)));
      camera.zoom(ZOOM_STEP ** steps, event.offsetX, event.offsetY);
    },
    { passive: false },
  );
}

/**
 * Binds the keys that the legend lists.
 * @param {App} app
 */
export function listenToKeys(app) {
  const { camera, state } = app;
  const search = byId("search", HTMLInputElement);
  /** @type {Record<string, () => void>} */
  const anywhere = {
    "+": () => camera.zoom(ZOOM_STEP),
    "=": () => camera.zoom(ZOOM_STEP),
    "-": () => camera.zoom(1 / ZOOM_STEP),
    0: () => camera.show(app.scene.root, "animated"),
    n: () => app.stepToSurvivor(1),
    p: () => app.stepToSurvivor(-1),
    "]": () => app.stepToNeighbour(1),
    "[": () => app.stepToNeighbour(-1),
    l: () => app.toggleLogic(),
    v: () => {
      app.update({ view: state.view === "deletion" ? "addition" : "deletion" });
      fillControls(state);
    },
    "/": () => search.focus(),
    Escape: () => closeMenus() || app.select(app.selected.parent ?? app.selected),
  };
  // These keys are bound only on the map, since a focused control needs them itself.
  /** @type {Record<string, () => void>} */
  const onMap = {
    ...anywhere,
    ArrowLeft: () => camera.pan(PAN_STEP, 0),
    ArrowRight: () => camera.pan(-PAN_STEP, 0),
    ArrowUp: () => camera.pan(0, PAN_STEP),
    ArrowDown: () => camera.pan(0, -PAN_STEP),
    Enter: () => app.select(app.selected.children[0] ?? app.selected),
  };
  document.addEventListener("keydown", (event) => {
    const { target, key } = event;
    const isShortcut = event.metaKey || (event.ctrlKey && !event.getModifierState("AltGraph"));
    if (isShortcut || (event.altKey && key.startsWith("Arrow"))) return;
    if (target === search) {
      if (key !== "Enter") return;
      app.canvas.focus();
      app.select(app.scene.cards[0] ?? app.scene.root);
    } else {
      const action = (target === app.canvas || target === document.body ? onMap : anywhere)[key];
      if (!action) return;
      action();
    }
    event.preventDefault();
  });
}

/**
 * Binds the search, the menus and the buttons.
 * @param {App} app
 */
export function listenToControls(app) {
  const form = byId("controls", HTMLFormElement);
  /** @type {(selector: string) => string[]} */
  const values = (selector) => inputs(selector).map((input) => input.value);
  form.addEventListener("input", () => {
    app.update({
      search: byId("search", HTMLInputElement).value,
      view: values("[name=view]:checked")[0] === "addition" ? "addition" : "deletion",
      hide: values("[name=show]:not(:checked)"),
      group: values("[name=group]:checked"),
    });
    fillControls(app.state);
  });
  form.addEventListener("submit", (event) => event.preventDefault());
  document.addEventListener("pointerdown", ({ target }) => {
    if (target instanceof Element && !target.closest("#controls details")) closeMenus();
  });
  const clicks = {
    next: () => app.stepToSurvivor(1),
    "zoom-in": () => app.camera.zoom(ZOOM_STEP),
    "zoom-out": () => app.camera.zoom(1 / ZOOM_STEP),
    "zoom-fit": () => app.camera.show(app.scene.root, "animated"),
  };
  for (const [id, action] of Object.entries(clicks)) {
    byId(id, HTMLButtonElement).addEventListener("click", action);
  }
}

/**
 * Sets the controls to match the state.
 * @param {State} state
 */
export function fillControls({ search, view, hide, group }) {
  byId("search", HTMLInputElement).value = search;
  for (const input of inputs("[name=view]")) input.checked = input.value === view;
  for (const input of inputs("[name=show]")) input.checked = !hide.includes(input.value);
  for (const input of inputs("[name=group]")) input.checked = group.includes(input.value);
  for (const menu of document.querySelectorAll("#controls details")) {
    const changed = menu.querySelector("[name=show]:not(:checked), [name=group]:checked");
    menu.classList.toggle("active", changed !== null);
  }
}

/** @param {string} selector */
function inputs(selector) {
  return [...document.querySelectorAll(selector)].filter(
    (each) => each instanceof HTMLInputElement,
  );
}

/** Closes the open menu, and says whether there was one. */
function closeMenus() {
  const menu = document.querySelector("#controls details[open]");
  menu?.removeAttribute("open");
  return menu !== null;
}
