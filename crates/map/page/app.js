// The map as a whole: it holds the state, and keeps the canvas, the panel and the URL in step.

import { Camera } from "./camera.js";
import { byRank, counted, data } from "./data.js";
import { byId } from "./dom.js";
import { frameAt, layOut } from "./layout.js";
import { MIN_SHAPE_PIXELS, Painter } from "./paint.js";
import { breadcrumbs, details, foldableNode } from "./panel.js";
import { buildScene, locate } from "./scene.js";
import { paintOverviewLabels } from "./overview-labels.js";
import { readState, subFormName, writeState } from "./state.js";

/** The scale at which an operand is comfortable to read. */
const READABLE_SCALE = 0.7;
/** The URL is updated after a delay, since browsers refuse changes as fast as a held key repeats. */
const SAVE_DELAY_MS = 120;

/** @implements {Actions} */
export class App {
  canvas = byId("map", HTMLCanvasElement);
  painter = new Painter(this.canvas);
  camera = new Camera(() => this.redraw());
  state = readState(location.hash);
  scene = buildScene(this.state);
  selected = this.scene.root;
  /** The animation frame that the next drawing waits for, or 0 when the canvas is up to date. */
  pendingDraw = 0;
  /** The timer that will write the state to the URL, or 0 when the URL is up to date. */
  saveTimer = 0;

  constructor() {
    this.#updateLayout();
    this.#updateSelection();
    new ResizeObserver(() => this.#resize()).observe(this.canvas);
  }

  /**
   * Changes what the map shows.
   * @param {Partial<State>} change
   */
  update(change) {
    Object.assign(this.state, change);
    this.scene = buildScene(this.state);
    this.#updateLayout();
    this.#updateSelection();
    this.#reveal("instant");
  }

  /**
   * Selects a frame and brings it into view.
   * @param {Frame} frame
   */
  select(frame) {
    this.selectInPlace(frame);
    this.#reveal("animated");
  }

  /**
   * Selects a frame and leaves the camera where it is.
   * @param {Frame} frame
   */
  selectInPlace(frame) {
    const at = frame.condition?.id ?? frame.id;
    Object.assign(this.state, { at, node: frame.node, mutant: frame.mutant?.id });
    this.#updateSelection(frame);
  }

  /** @type {Actions["selectMutant"]} */
  selectMutant(condition, mutant) {
    Object.assign(this.state, { at: condition.id, node: mutant.node, mutant: mutant.id });
    this.#updateSelection();
    this.#reveal("animated");
  }

  /** Switches the selected sub-form between shapes and ordinary logic. */
  toggleLogic() {
    const { condition } = this.selected;
    if (condition?.skipped !== null) return;
    const node = foldableNode(this.selected);
    const name = subFormName(condition, node);
    const others = this.state.logic.filter((each) => each !== name);
    const logic = others.length < this.state.logic.length ? others : [...others, name];
    this.update({ logic, node, mutant: undefined });
  }

  /**
   * Selects the next survived or unreached mutant, or the one before, in the order of the report.
   * @param {1 | -1} step
   */
  stepToSurvivor(step) {
    const { cards } = this.scene;
    const gaps = cards.toSorted(byRank).flatMap((card) => [...card.gaps]);
    const current = gaps.findIndex(({ id }) => id === this.state.mutant);
    // With no survivor selected, start with those in the selection, if it has any.
    const own = this.selected.gaps;
    const inside = own.size > 0 ? gaps.filter((gap) => own.has(gap)) : gaps;
    const mutant =
      current < 0 ? inside.at(step > 0 ? 0 : -1) : gaps.at((current + step) % gaps.length);
    const condition = cards.find((card) => mutant && card.gaps.has(mutant))?.condition;
    if (condition && mutant) this.selectMutant(condition, mutant);
  }

  /**
   * Selects the next or the previous frame among those beside the selection.
   * @param {1 | -1} step
   */
  stepToNeighbour(step) {
    const row = this.selected.parent?.children ?? [this.selected];
    this.select(row[(row.indexOf(this.selected) + step + row.length) % row.length]);
  }

  /**
   * The frame under a point of the screen. Shapes that are too small to aim at are passed over.
   * @param {number} x
   * @param {number} y
   */
  frameUnder(x, y) {
    const point = this.camera.toMap(x, y);
    return frameAt(this.scene.root, point.x, point.y, MIN_SHAPE_PIXELS / this.camera.scale);
  }

  /** Schedules a redraw for the next animation frame. Several calls lead to only one. */
  redraw() {
    this.pendingDraw ||= requestAnimationFrame(() => this.#paint());
  }

  #paint() {
    cancelAnimationFrame(this.pendingDraw);
    this.pendingDraw = 0;
    this.painter.paint(this.scene.root, this.selected, this.camera);
    paintOverviewLabels(this.painter, this.scene, this.camera);
  }

  #updateLayout() {
    const { root, cards } = this.scene;
    layOut(root);
    this.camera.bounds = root;
    const total = counted(data.conditions.length, "condition");
    const isAll = cards.length > 0 && cards.length === data.conditions.length;
    byId("status", HTMLElement).textContent = isAll ? "" : `Showing ${cards.length} of ${total}`;
    byId("next", HTMLButtonElement).disabled = root.gaps.size === 0;
  }

  #updateSelection(selected = locate(this.scene, this.state)) {
    this.selected = selected;
    const [crumbs, panel] = [byId("crumbs", HTMLElement), byId("details", HTMLElement)];
    const hadFocus = [crumbs, panel].some((part) => part.contains(document.activeElement));
    crumbs.replaceChildren(...breadcrumbs(selected, this));
    crumbs.scrollLeft = crumbs.scrollWidth;
    panel.replaceChildren(...details(selected, this.state, this));
    panel.parentElement?.scrollTo(0, 0);
    if (hadFocus) this.canvas.focus();
    this.saveTimer ||= setTimeout(() => {
      this.saveTimer = 0;
      history.replaceState(null, "", writeState(this.state));
    }, SAVE_DELAY_MS);
    this.redraw();
  }

  /**
   * Moves the camera to the selection, with as much of its condition as stays readable.
   * @param {Motion} motion
   */
  #reveal(motion) {
    let frame = this.selected;
    while (frame.parent?.condition && this.camera.scaleFor(frame.parent) >= READABLE_SCALE) {
      frame = frame.parent;
    }
    this.camera.show(frame, motion);
  }

  #resize() {
    const { width, height } = this.canvas.getBoundingClientRect();
    this.canvas.width = Math.round(width * devicePixelRatio);
    this.canvas.height = Math.round(height * devicePixelRatio);
    const { camera, scene } = this;
    const isZoomedIn = camera.width > 1 && camera.scale > 1.01 * camera.scaleFor(scene.root);
    Object.assign(camera, { width, height });
    if (!isZoomedIn) this.#reveal("instant");
    // A new size clears the canvas, which would be black until the next frame.
    this.#paint();
  }
}
