// The frames to show: the tiles of one view, filtered, folded and grouped as the state says.

import { data, describeGaps, isGap, measured } from "./data.js";
import { groupingsNamed, hasKill } from "./grouping.js";
import { asOrdinaryLogic, partsOf } from "./notation.js";
import { subFormName } from "./state.js";

/** A space with this many items gets a sector, which is a box with a heading, for each group.
 * A smaller space is only sorted. */
const MIN_ITEMS_FOR_SECTORS = 8;
/** The tint, in percent, of a shape with no verdict. */
const PLAIN_SHADE = 6;
/** The tint, in percent, of a folded sub-form that has a gap. */
const GAP_SHADE = 16;

/**
 * The scene for a state, not yet laid out.
 * @param {State} state
 * @returns {Scene}
 */
export function buildScene(state) {
  const [shown = frameOf({ kind: "run", shade: 0 }, [])] = containerFrames(data[state.view], state);
  const groupings = groupingsNamed(state.group);
  const root = groupings.length
    ? frameOf({ kind: "run", shade: 0 }, sectors(cardsOf(shown), groupings, "file"))
    : shown;
  /** @type {Map<string, Frame>} */
  const framesById = new Map();
  /** @type {(frame: Frame, path: string) => void} */
  const assignIds = (frame, path) => {
    frame.id = frame.condition?.id ?? path;
    framesById.set(frame.id, frame);
    if (frame.condition) return;
    for (const child of frame.children) assignIds(child, `${path}/${child.head[0].text}`);
  };
  assignIds(root, "");
  return { root, cards: cardsOf(root), framesById };
}

/**
 * The cards in a frame, in the order of the map.
 * @type {(frame: Frame) => Frame[]}
 */
export function cardsOf(frame) {
  return frame.kind === "condition" ? [frame] : frame.children.flatMap(cardsOf);
}

/**
 * The frame that shows the selection: the smallest one on the map that holds it.
 * @param {Scene} scene
 * @param {State} state
 */
export function locate(scene, { at, node, mutant }) {
  const place = scene.framesById.get(at) ?? scene.root;
  if (!place.condition) return place;
  /** @type {(frame: Frame) => Frame[]} */
  const inside = (frame) => [frame, ...frame.children.flatMap(inside)];
  const frames = inside(place);
  const showingMutant = frames.filter((frame) => mutant && frame.mutant?.id === mutant);
  const parts = partsOf(place.condition);
  /** @param {Frame} frame */
  const holdsNode = ({ kind, node: first }) =>
    (kind === "mark" || kind === "operand") &&
    first !== undefined &&
    node !== undefined &&
    first <= node &&
    node < first + parts[first].size;
  return (
    showingMutant.find((frame) => frame.node === node) ??
    showingMutant[0] ??
    frames.findLast(holdsNode) ??
    place
  );
}

/**
 * Whether the filter lets a mutant through.
 * @param {Mutant} mutant
 * @param {State} state
 */
export function passesFilter(mutant, { hide }) {
  return !hide.includes(mutant.verdict) && !hide.includes(mutant.operator);
}

/**
 * @param {Tile} tile
 * @param {Frame[]} children
 * @param {Partial<Frame>} [more]
 */
function frameOf({ kind, verdict, shade, head = [], tally, foot = [] }, children, more) {
  /** @type {Frame} */
  const frame = {
    kind,
    verdict,
    shade,
    head,
    tally,
    foot,
    children,
    gaps: new Set(),
    x: 0,
    y: 0,
    width: 0,
    height: 0,
    radius: 0,
    body: { rows: [], width: 0, height: 0 },
    ...more,
  };
  if (frame.mutant && isGap(frame.mutant.verdict)) frame.gaps.add(frame.mutant);
  for (const child of children) {
    child.parent = frame;
    for (const gap of child.gaps) frame.gaps.add(gap);
  }
  return frame;
}

/**
 * The frame of a container or a card, unless nothing in it is shown.
 * @type {(tile: Tile, state: State) => Frame[]}
 */
function containerFrames(tile, state) {
  const tiles = tile.children ?? [];
  if (tile.index === undefined) {
    const children = tiles.flatMap((child) => containerFrames(child, state));
    return children.length > 0 ? [frameOf(tile, children)] : [];
  }
  const condition = data.conditions[tile.index];
  if (!isWanted(condition, state)) return [];
  const space = spaceFrames(tiles, condition, state);
  const isLogic = state.logic.includes(subFormName(condition, 0));
  return [frameOf(tile, isLogic ? [folded(space, condition, 0)] : space, { condition })];
}

/**
 * @param {Condition} condition
 * @param {State} state
 */
function isWanted(condition, state) {
  const { file, title, text, id, mutants } = condition;
  const names = [file, title, condition.function, text].join("\n").toLowerCase();
  /** @param {string} word */
  const matches = (word) =>
    names.includes(word) || id === word || mutants.some((m) => m.id === word);
  const isShown = mutants.length
    ? mutants.some((mutant) => passesFilter(mutant, state))
    : !state.hide.includes("skipped");
  return isShown && wordsOf(state).every(matches);
}

/** @param {State} state */
function wordsOf({ search }) {
  return search.toLowerCase().match(/\S+/g) ?? [];
}

/**
 * The frames for the tiles of one space.
 * @type {(tiles: Tile[], condition: Condition, state: State) => Frame[]}
 */
function spaceFrames(tiles, condition, state) {
  const frames = tiles.flatMap((tile) => itemFrames(tile, condition, state));
  if (state.group.length === 0 || frames.length < 2 || frames[0].kind === "badge") return frames;
  const groupings = groupingsNamed(state.group);
  const grouped = sectors(frames, groupings, "function", condition);
  /** @type {(frame: Frame) => Frame[]} */
  const members = (frame) =>
    frame.kind === "function" ? frame.children.flatMap(members) : [frame];
  return frames.length >= MIN_ITEMS_FOR_SECTORS ? grouped : grouped.flatMap(members);
}

/** @type {(tile: Tile, condition: Condition, state: State) => Frame[]} */
function itemFrames(tile, condition, state) {
  const node = tile.index ?? 0;
  const children = spaceFrames(tile.children ?? [], condition, state);
  const mutant = tile.mutant === undefined ? undefined : condition.mutants[tile.mutant];
  const isHidden = mutant && !passesFilter(mutant, state);
  // A mark belongs to the form, so it stays when its mutant is filtered out.
  if (isHidden && tile.kind !== "mark") return children;
  const frame = frameOf(tile, children, { condition, node, mutant: isHidden ? undefined : mutant });
  if (isHidden || (isGap(frame.verdict) && frame.gaps.size === 0)) {
    Object.assign(frame, { verdict: undefined, shade: PLAIN_SHADE });
  }
  if (tile.kind === "operand" && state.search) {
    const text = asOrdinaryLogic(partsOf(condition)[node].space).toLowerCase();
    frame.found = wordsOf(state).some((word) => text.includes(word));
  }
  const isLogic = tile.kind === "mark" && state.logic.includes(subFormName(condition, node));
  return [isLogic ? folded([frame], condition, node) : frame];
}

/**
 * A sub-form in ordinary logic. It still says how many survivors it holds.
 * @param {Frame[]} frames the shapes that it replaces
 * @param {Condition} condition
 * @param {number} node
 */
function folded(frames, condition, node) {
  const text = asOrdinaryLogic(partsOf(condition)[node].space);
  // Long text gets long lines, so that the block stays wider than it is tall.
  const columns = Math.max(40, Math.ceil(Math.sqrt(text.length * 6)));
  const lines = text.match(new RegExp(`\\S.{0,${columns}}(?= |$)|\\S{1,${columns}}`, "gu")) ?? [];
  const head = lines.map((line) => measured(line, "operand"));
  const gaps = new Set(frames.flatMap((frame) => [...frame.gaps]));
  const frame = frameOf({ kind: "operand", shade: PLAIN_SHADE, head }, [], {
    condition,
    node,
    gaps,
  });
  if (gaps.size > 0) {
    const { text: tally, verdict } = describeGaps(gaps);
    Object.assign(frame, { verdict, shade: GAP_SHADE, foot: [measured(tally, "advice")] });
  } else if (frames.some(hasKill)) {
    frame.verdict = "killed";
  }
  return frame;
}

/**
 * Puts the frames of each group in a container with a heading. Each grouping adds a level.
 * @param {Frame[]} frames
 * @param {import("./grouping.js").Grouping[]} groupings
 * @param {"file" | "function"} kind the look of the outermost level
 * @param {Condition} [condition] the condition that they are in, if they are shapes
 * @returns {Frame[]}
 */
function sectors(frames, [grouping, ...inner], kind, condition) {
  if (!grouping) return frames;
  return grouping(frames).map((group) => {
    const head = [measured(group.name, kind === "file" ? "heading" : "title")];
    const children = sectors(group.frames, inner, "function", condition);
    const sector = frameOf({ kind, shade: 0, head }, children, { condition });
    if (kind === "file" && sector.gaps.size > 0) {
      const { text, verdict } = describeGaps(sector.gaps);
      Object.assign(sector, { verdict, shade: 3, tally: measured(text, "tally") });
    }
    return sector;
  });
}
