// Labels of a fixed size, which name files and conditions when the map is zoomed out too far for
// its own headings to be read.

import { overlap } from "./camera.js";
import { byRank, data } from "./data.js";

/** A heading smaller than this, in pixels, gets a label. */
const MIN_HEADING_PIXELS = 7.5;
const LABEL_FONT_SIZE = 11;
const LABEL_LINE_HEIGHT = 14;
const LABEL_PADDING = 4;
/** More labels for conditions than this would hide the map. */
const MAX_CARD_LABELS = 24;
/** With several files, more than this would hide the labels of the files. */
const MAX_CARD_LABELS_AMONG_FILES = 3;

/**
 * Labels the files and then the conditions, where there is room. The worst get room first.
 * @param {import("./paint.js").Painter} painter
 * @param {Scene} scene
 * @param {import("./camera.js").Camera} camera
 */
export function paintOverviewLabels(painter, scene, camera) {
  const { view, scale } = camera;
  /** @type {(frame: Frame, minWidth: number) => boolean} */
  const needsLabel = (frame, minWidth) =>
    data.style.fonts[frame.head[0].role].size * scale < MIN_HEADING_PIXELS &&
    frame.width * scale >= minWidth &&
    overlap(frame, view);
  /** @type {(a: Frame, b: Frame) => number} */
  const mostGapsFirst = (a, b) => b.gaps.size - a.gaps.size;
  const files = [...scene.framesById.values()].filter((frame) => frame.kind === "file");
  const cards = scene.cards.filter((card) => needsLabel(card, 64)).sort(byRank);
  const wanted =
    files.length > 1
      ? [
          ...files.filter((file) => needsLabel(file, 44)).sort(mostGapsFirst),
          ...cards.filter((card) => card.gaps.size > 0).slice(0, MAX_CARD_LABELS_AMONG_FILES),
        ]
      : cards.slice(0, MAX_CARD_LABELS);

  const mostGaps = files.reduce((most, file) => Math.max(most, file.gaps.size), 0);

  /** @type {Rect[]} */
  const taken = [];
  painter.context.font = `700 ${LABEL_FONT_SIZE}px ${painter.family}`;
  for (const frame of wanted) {
    const label = overviewLabel(frame, camera.toScreen(frame));
    if (taken.some((other) => overlap(label, other))) continue;
    taken.push(label);
    paintOverviewLabel(
      painter,
      frame,
      label,
      frame.kind === "file" && frame.gaps.size > mostGaps / 2,
    );
  }
}

/**
 * The text and the place of a label, at the frame's top left corner or the screen's edge.
 * @param {Frame} frame
 * @param {Rect} onScreen
 */
function overviewLabel({ kind, head, tally, gaps }, onScreen) {
  const column = LABEL_FONT_SIZE * data.style.column;
  const room = Math.max(Math.floor((onScreen.width - 2 * LABEL_PADDING) / column), 12);
  const name = head[0].text;
  // The end of a path says more than its start.
  const lines = [kind === "file" && name.length > room ? `…${name.slice(1 - room)}` : name];
  if (tally && gaps.size > 0) {
    if (name.length + 2 + tally.text.length <= room) lines[0] += `  ${tally.text}`;
    else lines.push(tally.text.length > room ? tally.text.split(",")[0] : tally.text);
  }
  const width = Math.max(...lines.map((line) => line.length)) * column + 2 * LABEL_PADDING;
  const height = lines.length * LABEL_LINE_HEIGHT + LABEL_PADDING;
  const x = Math.max(onScreen.x, Math.min(0, onScreen.x + onScreen.width - width));
  const y = Math.max(onScreen.y, Math.min(0, onScreen.y + onScreen.height - height));
  return { lines, x, y, width, height };
}

/**
 * @param {import("./paint.js").Painter} painter
 * @param {Frame} frame
 * @param {Rect & { lines: string[] }} label
 * @param {boolean} isHighlighted whether it names one of the files with the most gaps
 */
function paintOverviewLabel(
  painter,
  { verdict, gaps },
  { lines, x, y, width, height },
  isHighlighted,
) {
  const { context } = painter;
  const colour = gaps.size > 0 && verdict ? verdict : "muted";

  context.beginPath();
  context.roundRect(x, y, width, height, 3);
  context.fillStyle = painter.colour(isHighlighted ? colour : "card");
  context.fill();
  context.fillStyle = painter.colour(isHighlighted ? "card" : colour);
  lines.forEach((line, index) => {
    context.fillText(
      line,
      x + LABEL_PADDING,
      y + (index + 1) * LABEL_LINE_HEIGHT - 1,
      width - 2 * LABEL_PADDING,
    );
  });
}
