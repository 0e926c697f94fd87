// Draws frames on the canvas, in the way of svg.rs.
//
// Only what is on the screen and large enough to see is drawn, so the cost of a frame depends on
// the size of the screen and hardly on the size of the map.

import { overlap } from "./camera.js";
import { data } from "./data.js";
import { labelsOf } from "./layout.js";

/** Below this size in pixels, text is left out, and an operand is a plain spot. */
const LEGIBLE = 3.6;
/** Below this height in pixels, a shape and all that it holds are a plain spot. */
export const DISCERNIBLE = 9;
/** Below this height in pixels, a badge is left out. The tint of its operand says enough. */
const DISCERNIBLE_BADGE = 5;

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
    [this.#view, this.#scale, this.#font] = [view, scale, ""];
    context.resetTransform();
    context.scale(context.canvas.width / width, context.canvas.height / height);
    context.fillStyle = this.colour("ground");
    context.fillRect(0, 0, width, height);
    context.save();
    context.transform(scale, 0, 0, scale, -view.x * scale, -view.y * scale);
    context.lineCap = "round";
    this.#frame(root);
    if (selected !== root) this.#brackets(selected);
    context.restore();
  }

  /** @param {Frame} frame */
  #frame(frame) {
    if (!overlap(frame, this.#view)) return;
    const least = frame.kind === "badge" ? DISCERNIBLE_BADGE : DISCERNIBLE;
    if (frame.node !== undefined && frame.height * this.#scale < least) {
      if (frame.kind !== "badge") this.#spot(frame);
      return;
    }
    this.#body(frame);
    if (frame.kind === "operand" && data.style.fonts.operand.size * this.#scale < LEGIBLE) {
      this.#spot(frame);
      return;
    }
    if (data.style.fonts.heading.size * this.#scale >= LEGIBLE) this.#text(frame);
    for (const child of frame.children) this.#frame(child);
  }

  /** @param {Frame} frame */
  #body(frame) {
    const { context } = this;
    const { kind, x, y, width, height, shade } = frame;
    const colour = frame.verdict ?? "plain";
    switch (kind) {
      case "run":
        break;
      case "crate":
      case "function":
        context.fillStyle = this.colour("rule");
        context.fillRect(x, y + data.style.fonts[frame.head[0].tone].leading + 1.5, width, 1);
        break;
      case "file":
      case "condition":
      case "operand": {
        if (kind === "operand" && shade === 0 && !frame.found) break;
        context.beginPath();
        if (this.#scale > 0.3) context.roundRect(x, y, width, height, 5);
        else context.rect(x, y, width, height);
        this.#fill(kind === "file" ? "panel" : "card", 100);
        // From afar there is no text to spare, and the tint alone must show the weak places.
        const distance = frame.gaps.size > 0 ? Math.max(0, 1 - this.#scale / 0.6) : 0;
        this.#fill(colour, shade * (1 + distance * (kind === "condition" ? 6 : 3.5)));
        if (frame.found) this.#fill("focus", 30);
        break;
      }
      default: {
        const pen = data.style.pens[kind][colour];
        this.#trace(frame, pen.shape);
        this.#fill("card", 100);
        this.#fill(colour, shade);
        if (pen.width > 0) this.#stroke(colour, pen.width, pen.dash);
      }
    }
  }

  /** @param {Frame} frame */
  #spot({ x, y, width, height, gaps }) {
    const [gap] = gaps;
    this.context.globalAlpha = gap ? 0.6 : 0.14;
    this.context.fillStyle = this.colour(gap?.verdict ?? "plain");
    this.context.fillRect(x, y, width, height);
    this.context.globalAlpha = 1;
  }

  /** @param {Frame} frame */
  #text(frame) {
    for (const { line, x, y } of labelsOf(frame)) {
      const { size, leading, bold, colour } = data.style.fonts[line.tone];
      if (size * this.#scale < LEGIBLE) continue;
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
  #brackets({ x, y, width, height }) {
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

  /** @type {(frame: Frame, shape: Pen["shape"]) => void} */
  #trace({ x, y, width, height, radius }, shape) {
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
    // A line keeps a part of its weight however far away it is.
    this.context.lineWidth = width * Math.max(1, 0.5 / this.#scale);
    // Dashes that are too small to tell apart would only cost time.
    this.context.setLineDash(this.#scale > 0.35 ? dash : []);
    this.context.stroke();
  }
}
