// Which part of the map is on the screen.

const MARGIN = 16;
/** The scale of the closest zoom. */
const MAX_SCALE = 8;
/** Fitting something to the screen never enlarges it beyond this scale. */
const MAX_FIT_SCALE = 2;
const ANIMATION_MS = 240;

/** A point of the map at the centre of the screen, and a scale. */
export class Camera {
  x = 0;
  y = 0;
  scale = 1;
  /** The size of the screen in CSS pixels. */
  width = 1;
  height = 1;
  /** The whole map. The camera never leaves it. */
  bounds = { x: 0, y: 0, width: 1, height: 1 };
  /** The animation frame that a moving camera waits for, or 0 at rest. */
  animationFrame = 0;

  /** @param {() => void} onMove */
  constructor(onMove) {
    this.onMove = onMove;
  }

  /**
   * The part of the map that is on the screen.
   * @returns {Rect}
   */
  get view() {
    const [width, height] = [this.width / this.scale, this.height / this.scale];
    return { x: this.x - width / 2, y: this.y - height / 2, width, height };
  }

  /**
   * The point of the map under a point of the screen.
   * @param {number} x
   * @param {number} y
   */
  toMap(x, y) {
    return { x: this.view.x + x / this.scale, y: this.view.y + y / this.scale };
  }

  /**
   * Where a part of the map is on the screen.
   * @type {(rect: Rect) => Rect}
   */
  toScreen({ x, y, width, height }) {
    const { view, scale } = this;
    const [left, top] = [(x - view.x) * scale, (y - view.y) * scale];
    return { x: left, y: top, width: width * scale, height: height * scale };
  }

  /**
   * The scale at which `rect` fills the screen.
   * @param {Rect} rect
   */
  scaleFor(rect) {
    const across = Math.max(this.width - 2 * MARGIN, 1) / rect.width;
    const down = Math.max(this.height - 2 * MARGIN, 1) / rect.height;
    return Math.min(across, down, MAX_FIT_SCALE);
  }

  /**
   * Drags the map by a distance on the screen.
   * @param {number} dx
   * @param {number} dy
   */
  pan(dx, dy) {
    this.#move(this.x - dx / this.scale, this.y - dy / this.scale, this.scale);
  }

  /**
   * Zooms, while one point of the screen stays over the same point of the map.
   * @param {number} factor
   */
  zoom(factor, x = this.width / 2, y = this.height / 2) {
    const fixed = this.toMap(x, y);
    const scale = clamp(this.scale * factor, this.scaleFor(this.bounds) / 2, MAX_SCALE);
    const [dx, dy] = [x - this.width / 2, y - this.height / 2];
    this.#move(fixed.x - dx / scale, fixed.y - dy / scale, scale);
  }

  /**
   * Fills the screen with `rect`.
   * @param {Rect} rect
   * @param {Motion} motion
   */
  show(rect, motion) {
    const from = { x: this.x, y: this.y, scale: this.scale, time: performance.now() };
    const isInstant =
      motion === "instant" || matchMedia("(prefers-reduced-motion: reduce)").matches;
    const step = () => {
      const time = isInstant ? 1 : Math.min((performance.now() - from.time) / ANIMATION_MS, 1);
      /** @type {(start: number, end: number) => number} */
      const between = (start, end) => end + (start - end) * (1 - time) ** 2;
      this.#move(
        between(from.x, rect.x + rect.width / 2),
        between(from.y, rect.y + rect.height / 2),
        1 / between(1 / from.scale, 1 / this.scaleFor(rect)),
      );
      if (time < 1) this.animationFrame = requestAnimationFrame(step);
    };
    step();
  }

  /** @type {(x: number, y: number, scale: number) => void} */
  #move(x, y, scale) {
    cancelAnimationFrame(this.animationFrame);
    this.animationFrame = 0;
    this.x = clamp(x, 0, this.bounds.width);
    this.y = clamp(y, 0, this.bounds.height);
    this.scale = scale;
    this.onMove();
  }
}

/**
 * Whether two rectangles share any area.
 * @type {(a: Rect, b: Rect) => boolean}
 */
export function overlap(a, b) {
  return a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
}

/** @type {(value: number, least: number, most: number) => number} */
function clamp(value, least, most) {
  return Math.min(Math.max(value, least), most);
}
