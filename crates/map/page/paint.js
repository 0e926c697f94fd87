// Draws frames on the canvas, as svg_elements.rs does in SVG.
//
// Only what is on the screen and large enough to see is drawn, so the cost of a redraw depends on
// the size of the screen and hardly on the size of the map.

import { overlap } from "./camera.js";
import { data } from "./data.js";
import { labelsOf } from "./layout.js";

/** Below this size in pixels, text is left out, and an operand is a plain rectangle. */
const MIN_TEXT_PIXELS = 3.6;
/** Below this height in pixels, a shape and all that it holds become a plain rectangle. */
export const MIN_SHAPE_PIXELS = 9;
/** Below this height in pixels, a badge is left out. The tint of its operand says enough. */
const MIN_BADGE_PIXELS = 5;

/** A canvas, and the colours and font of the page. */
export class Painter {
  /** @type {Map<string, string>} */
  #colours = new Map();
  #font = "";
  #scale = 1;
  #view = { x: 0, y: 0, width: 0, height: 0 };

  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    const context = canvas.getContext("2d", { alpha: false });
    if (!context) throw new Error("this browser cannot draw on a canvas");
    this.context = context;
    this.family = getComputedStyle(canvas).fontFamily;
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => {
      this.#colours.clear();
    });
  }

  /**
   * A colour of palette.css, in the present scheme.
   * @param {string} name
   */
  colour(name) {
    let colour = this.#colours.get(name);
    if (!colour) {
      this.context.canvas.style.color = `var(--${name})`;
      colour = getComputedStyle(this.context.canvas).color;
      this.#colours.set(name, colour);
    }
    return colour;
  }

  /**
   * Draws the map, and leaves the context in the units of the screen.
   * @param {Frame} root
   * @param {Frame} selected
   * @param {import("./camera.js").Camera} camera
   */
  paint(root, selected, { view, scale, width, height }) {
    const { context } = this;
    this.#view = view;
    this.#scale = scale;
    this.#font = "";
    context.resetTransform();
    context.scale(context.canvas.width / width, context.canvas.height / height);
    context.fillStyle = this.colour("ground");
    context.fillRect(0, 0, width, height);
    context.save();
    context.transform(scale, 0, 0, scale, -view.x * scale, -view.y * scale);
    context.lineCap = "round";
    this.#drawFrame(root);
    if (selected !== root) this.#drawSelection(selected);
    context.restore();
  }

  /** @param {Frame} frame */
  #drawFrame(frame) {
    if (!overlap(frame, this.#view)) return;
    const minHeight = frame.kind === "badge" ? MIN_BADGE_PIXELS : MIN_SHAPE_PIXELS;
    if (frame.node !== undefined && frame.height * this.#scale < minHeight) {
      if (frame.kind !== "badge") this.#drawPlaceholder(frame);
      return;
    }
    this.#drawShape(frame);
    if (frame.kind === "operand" && data.style.fonts.operand.size * this.#scale < MIN_TEXT_PIXELS) {
      this.#drawPlaceholder(frame);
      return;
    }
    if (data.style.fonts.heading.size * this.#scale >= MIN_TEXT_PIXELS) this.#drawText(frame);
    for (const child of frame.children) this.#drawFrame(child);
  }

  /** @param {Frame} frame */
  #drawShape(frame) {
    const { context } = this;
    const { kind, x, y, width, height, shade } = frame;
    const colour = frame.verdict ?? "plain";
    switch (kind) {
      case "run":
        break;
      case "crate":
      case "function":
        context.fillStyle = this.colour("rule");
        context.fillRect(x, y + data.style.fonts[frame.head[0].role].leading + 1.5, width, 1);
        break;
      case "file":
      case "condition":
      case "operand": {
        if (kind === "operand" && shade === 0 && !frame.found) break;
        context.beginPath();
        if (this.#scale > 0.3) context.roundRect(x, y, width, height, 5);
        else context.rect(x, y, width, height);
        this.#fill(kind === "file" ? "panel" : "card", 100);
        // When zoomed out the text is unreadable, so a stronger tint has to show the gaps.
        const distance = frame.gaps.size > 0 ? Math.max(0, 1 - this.#scale / 0.6) : 0;
        this.#fill(colour, shade * (1 + distance * (kind === "condition" ? 6 : 3.5)));
        if (frame.found) this.#fill("focus", 30);
        break;
      }
      default: {
        const stroke = data.style.strokes[kind][colour];
        this.#traceOutline(frame, stroke.shape);
        this.#fill("card", 100);
        this.#fill(colour, shade);
        if (stroke.width > 0) this.#stroke(colour, stroke.width, stroke.dash);
      }
    }
  }

  /** @param {Frame} frame */
  #drawPlaceholder({ x, y, width, height, gaps }) {
    const [gap] = gaps;
    this.context.globalAlpha = gap ? 0.6 : 0.14;
    this.context.fillStyle = this.colour(gap?.verdict ?? "plain");
    this.context.fillRect(x, y, width, height);
    this.context.globalAlpha = 1;
  }

  /** @param {Frame} frame */
  #drawText(frame) {
    for (const { line, x, y } of labelsOf(frame)) {
      const { size, leading, bold, colour } = data.style.fonts[line.role];
      if (size * this.#scale < MIN_TEXT_PIXELS) continue;
      const font = `${bold ? 700 : 400} ${size}px ${this.family}`;
      // Setting a font parses it again, which takes longer than drawing the line.
      if (font !== this.#font) this.context.font = this.#font = font;
      this.context.fillStyle = this.colour(colour ?? frame.verdict ?? "plain");
      this.context.fillText(line.text, x, y + leading / 2 + size * 0.35, line.width);
    }
  }

  /**
   * Marks the corners of the selection. A closed line would read as one more ring.
   * @param {Frame} frame
   */
  #drawSelection({ x, y, width, height }) {
    const away = 3 / this.#scale;
    const arm = Math.min(14 / this.#scale, away + Math.min(width, height) / 4);
    this.context.beginPath();
    for (const [cornerX, inwardX] of [
      [x - away, arm],
      [x + width + away, -arm],
    ]) {
      for (const [cornerY, inwardY] of [
        [y - away, arm],
        [y + height + away, -arm],
      ]) {
        this.context.moveTo(cornerX + inwardX, cornerY);
        this.context.lineTo(cornerX, cornerY);
        this.context.lineTo(cornerX, cornerY + inwardY);
      }
    }
    this.context.strokeStyle = this.colour("focus");
    this.context.lineWidth = 2.5 / this.#scale;
    this.context.setLineDash([]);
    this.context.stroke();
  }

  /** @type {(frame: Frame, shape: Stroke["shape"]) => void} */
  #traceOutline({ x, y, width, height, radius }, shape) {
    const { context } = this;
    context.beginPath();
    if (shape !== "bevel") {
      context.roundRect(x, y, width, height, shape === "oval" ? radius : 0);
      return;
    }
    const [cut, right, bottom] = [Math.min(radius / 2, 12), x + width, y + height];
    context.moveTo(x + cut, y);
    context.lineTo(right - cut, y);
    context.lineTo(right, y + cut);
    context.lineTo(right, bottom - cut);
    context.lineTo(right - cut, bottom);
    context.lineTo(x + cut, bottom);
    context.lineTo(x, bottom - cut);
    context.lineTo(x, y + cut);
    context.closePath();
  }

  /** @type {(colour: string, percent: number) => void} */
  #fill(colour, percent) {
    if (percent === 0) return;
    this.context.globalAlpha = percent / 100;
    this.context.fillStyle = this.colour(colour);
    this.context.fill();
    this.context.globalAlpha = 1;
  }

  /** @type {(colour: string, width: number, dash: number[]) => void} */
  #stroke(colour, width, dash) {
    this.context.strokeStyle = this.colour(colour);
    // Lines stop getting thinner when zoomed far out, or they would vanish.
    this.context.lineWidth = width * Math.max(1, 0.5 / this.#scale);
    // Dashes that are too small to tell apart would only cost time.
    this.context.setLineDash(this.#scale > 0.35 ? dash : []);
    this.context.stroke();
  }
}
