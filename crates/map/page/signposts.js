// Names that stay readable when the map is zoomed too far out for its own headings.

import { overlap } from "./camera.js";
import { byRank, data } from "./data.js";

/** A heading smaller than this, in pixels, gets a signpost. */
const READABLE = 7.5;
const [SIZE, LEADING, PADDING] = [11, 14, 4];
/** More signposts for conditions than this would hide the map, or the signposts of its files. */
const [MOST_CARDS, MOST_CARDS_AMONG_FILES] = [24, 3];

/**
 * Names the files, then the weakest conditions, where there is room. The weaker goes first.
 * @param {import("./paint.js").Painter} painter
 * @param {Scene} scene
 * @param {import("./camera.js").Camera} camera
 */
export function paintSignposts(painter, scene, camera) {
  const { view, scale } = camera;
  /** @type {(frame: Frame, least: number) => boolean} */
  const needsOne = (frame, least) =>
    data.style.fonts[frame.head[0].tone].size * scale < READABLE &&
    frame.width * scale >= least &&
    overlap(frame, view);
  /** @type {(a: Frame, b: Frame) => number} */
  const weakerFirst = (a, b) => b.gaps.size - a.gaps.size;
  const files = [...scene.places.values()].filter((frame) => frame.kind === "file");
  const cards = scene.cards.filter((card) => needsOne(card, 64)).sort(byRank);
  const wanted =
    files.length > 1
      ? [
          ...files.filter((file) => needsOne(file, 44)).sort(weakerFirst),
          ...cards.filter((card) => card.gaps.size > 0).slice(0, MOST_CARDS_AMONG_FILES),
        ]
      : cards.slice(0, MOST_CARDS);

  const worst = files.reduce((most, file) => Math.max(most, file.gaps.size), 0);

  /** @type {Rect[]} */
  const taken = [];
  painter.context.font = `700 ${SIZE}px ${painter.family}`;
  for (const frame of wanted) {
    const post = signpost(frame, camera.toScreen(frame));
    if (taken.some((other) => overlap(post, other))) continue;
    taken.push(post);
    paintSignpost(painter, frame, post, frame.kind === "file" && frame.gaps.size > worst / 2);
  }
}

/**
 * The text and the place of a signpost, at the frame's top left corner or the screen's edge.
 * @param {Frame} frame
 * @param {Rect} onScreen
 */
function signpost({ kind, head, tally, gaps }, onScreen) {
  const column = SIZE * data.style.column;
  const room = Math.max(Math.floor((onScreen.width - 2 * PADDING) / column), 12);
  const name = head[0].text;
  // The end of a path says more than its start.
  const lines = [kind === "file" && name.length > room ? `…${name.slice(1 - room)}` : name];
  if (tally && gaps.size > 0) {
    if (name.length + 2 + tally.text.length <= room) lines[0] += `  ${tally.text}`;
    else lines.push(tally.text.length > room ? tally.text.split(",")[0] : tally.text);
  }
  const width = Math.max(...lines.map((line) => line.length)) * column + 2 * PADDING;
  const height = lines.length * LEADING + PADDING;
  const x = Math.max(onScreen.x, Math.min(0, onScreen.x + onScreen.width - width));
  const y = Math.max(onScreen.y, Math.min(0, onScreen.y + onScreen.height - height));
  return { lines, x, y, width, height };
}

/**
 * @param {import("./paint.js").Painter} painter
 * @param {Frame} frame
 * @param {Rect & { lines: string[] }} post
 * @param {boolean} isLoud whether it names one of the weakest files
 */
function paintSignpost(painter, { verdict, gaps }, { lines, x, y, width, height }, isLoud) {
  const { context } = painter;
  const colour = gaps.size > 0 && verdict ? verdict : "muted";

  context.beginPath();
  context.roundRect(x, y, width, height, 3);
  context.fillStyle = painter.colour(isLoud ? colour : "card");
  context.fill();
  context.fillStyle = painter.colour(isLoud ? "card" : colour);
  lines.forEach((line, index) => {
    context.fillText(line, x + PADDING, y + (index + 1) * LEADING - 1, width - 2 * PADDING);
  });
}
