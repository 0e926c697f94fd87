// Sizes and places for frames. This mirrors layout.rs, whose comments explain the arithmetic.

import { data } from "./data.js";

const WIDTH_FACTORS = [0.7, 0.8, 0.9, 1, 1.1, 1.2, 1.35, 1.5, 1.75, 2.1];
const CLEARANCE = 2;
const TALLY_GAP = 20;
const MIN_SIZE = 14;
const CONTAINERS = new Set(["run", "crate", "file", "function"]);

/**
 * Lays a frame out from the origin.
 * @param {Frame} root
 */
export function layOut(root) {
  measure(root);
  place(root, 0, 0);
}

/**
 * A frame's lines of text, each with the top left corner of its place.
 * @param {Frame} frame
 */
export function labelsOf({ kind, head, tally, foot, x, y, width, height }) {
  const { padding } = data.style.spacing[kind];
  /** @type {(lines: Line[], top: number) => { line: Line, x: number, y: number }[]} */
  const stack = (lines, top) =>
    lines.map((line) => {
      const isCentred = (kind === "operand" || kind === "badge") && lines.length === 1;
      const label = { line, x: x + (isCentred ? (width - line.width) / 2 : padding), y: top };
      top += leadingOf(line);
      return label;
    });
  const labels = stack(head, y + padding).concat(
    stack(foot, y + height - padding - heightOf(foot)),
  );
  if (tally) {
    const centring = (leadingOf(head[0]) - leadingOf(tally)) / 2;
    labels.push({ line: tally, x: x + width - padding - tally.width, y: y + padding + centring });
  }
  return labels;
}

/**
 * The innermost frame at a point, among those that are at least `minHeight` high.
 * @type {(frame: Frame, x: number, y: number, minHeight: number) => Frame}
 */
export function frameAt(frame, x, y, minHeight) {
  const child = frame.children.find(
    (each) =>
      each.height >= minHeight &&
      Math.abs(x - each.x - each.width / 2) <= each.width / 2 &&
      Math.abs(y - each.y - each.height / 2) <= each.height / 2,
  );
  return child ? frameAt(child, x, y, minHeight) : frame;
}

/** @param {Frame} frame */
function measure(frame) {
  const spacing = data.style.spacing[frame.kind];
  frame.children.forEach(measure);
  frame.body = mostCompactRows(frame.children, spacing);
  const [above, below] = textHeights(frame);
  const width = Math.max(frame.body.width, textWidth(frame));
  const height = above + frame.body.height + below;
  if (frame.kind === "mark" || frame.kind === "wrap") {
    [frame.width, frame.height, frame.radius] = ovalAround(width, height, spacing.padding);
  } else {
    frame.width = Math.max(width + 2 * spacing.padding, MIN_SIZE);
    frame.height = Math.max(height + 2 * spacing.padding, MIN_SIZE);
    frame.radius = MIN_SIZE / 2;
  }
}

/** @type {(frame: Frame, x: number, y: number) => void} */
function place(frame, x, y) {
  frame.x = x;
  frame.y = y;
  const { padding, gap } = data.style.spacing[frame.kind];
  // A sector inside a form holds shapes, which must keep their size.
  const stretches = CONTAINERS.has(frame.kind) && frame.children[0]?.node === undefined;
  const [above, below] = textHeights(frame);
  const spareHeight = frame.height - 2 * padding - above - below - frame.body.height;
  let top = y + padding + above + (stretches ? 0 : spareHeight / 2);
  for (const row of frame.body.rows) {
    const spareWidth = frame.width - 2 * padding - row.width;
    let left = x + padding + (stretches ? 0 : spareWidth / 2);
    const height = row.height + (stretches ? spareHeight / frame.body.rows.length : 0);
    for (const child of row.frames) {
      if (stretches) {
        child.width += spareWidth / row.frames.length;
        child.height = height;
      }
      place(child, left, top + (height - child.height) / 2);
      left += child.width + gap;
    }
    top += height + gap;
  }
}

/** @type {(width: number, height: number, padding: number) => [number, number, number]} */
function ovalAround(width, height, padding) {
  const above = padding + Math.ceil(Math.sqrt(height) / 3);
  const outer = Math.max(height + 2 * above, 2 * MIN_SIZE);
  const radius = Math.floor(Math.min(outer / 2, 4 * Math.sqrt(outer)));
  const distance = radius - CLEARANCE;
  const distanceY = radius - above;
  const marginX = Math.max(
    Math.ceil(radius - Math.sqrt(distance * distance - distanceY * distanceY)),
    above,
  );
  return [Math.max(width + 2 * marginX, 2 * radius), outer, radius];
}

/** @param {Line} line */
function leadingOf(line) {
  return data.style.fonts[line.role].leading;
}

/** @param {Line[]} lines */
function heightOf(lines) {
  return lines.reduce((sum, line) => sum + leadingOf(line), 0);
}

/** @param {Frame} frame */
function textHeights({ kind, head, foot, children }) {
  const textGap = children.length > 0 ? data.style.spacing[kind].textGap : 0;
  return [head, foot].map((lines) => (lines.length > 0 ? heightOf(lines) + textGap : 0));
}

/** @param {Frame} frame */
function textWidth({ head, tally, foot }) {
  return Math.max(tally ? head[0].width + TALLY_GAP + tally.width : 0, widest(head), widest(foot));
}

/** @param {{ width: number }[]} things */
function widest(things) {
  return things.reduce((most, { width }) => Math.max(most, width), 0);
}

/** @type {(frames: Frame[], spacing: Spacing) => RowLayout} */
function mostCompactRows(frames, { gap, aspect, oneRowWidth, aspectWeight }) {
  const oneRow = rowsWithMaxWidth(Infinity, frames, gap);
  if (frames.length < 2 || oneRow.width <= oneRowWidth) return oneRow;
  const area = frames.reduce((sum, { width, height }) => sum + (width + gap) * (height + gap), 0);
  const widestFrame = widest(frames);
  /** @param {RowLayout} layout */
  const cost = ({ width, height }) =>
    width + height * aspect + aspectWeight * Math.max(width, height * aspect);
  return WIDTH_FACTORS.map((factor) => Math.max(Math.sqrt(area * aspect) * factor, widestFrame))
    .map((limit) => rowsWithMaxWidth(limit, frames, gap))
    .reduce((best, layout) => (cost(layout) < cost(best) ? layout : best), oneRow);
}

/** @type {(limit: number, frames: Frame[], gap: number) => RowLayout} */
function rowsWithMaxWidth(limit, frames, gap) {
  /** @type {RowLayout["rows"]} */
  const rows = [];
  for (const frame of frames) {
    const row = rows.at(-1);
    if (row && row.width + gap + frame.width <= limit) {
      row.frames.push(frame);
      row.width += gap + frame.width;
      row.height = Math.max(row.height, frame.height);
    } else {
      rows.push({ frames: [frame], width: frame.width, height: frame.height });
    }
  }
  const height = rows.reduce((sum, row) => sum + row.height + gap, 0) - gap;
  return { rows, width: widest(rows), height: Math.max(height, 0) };
}
