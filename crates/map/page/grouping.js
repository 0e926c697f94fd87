// The paper's four ways to group forms. Each sorts frames into named groups.

import { counted } from "./data.js";
import { partsOf } from "./notation.js";

/** @typedef {{ name: string, frames: Frame[] }} Group */
/** @typedef {(frames: Frame[]) => Group[]} Grouping */

/** The share of their variables that two forms must have in common to count as similar. */
const SIMILAR = 0.5;
const KEYWORDS = new Set(["as", "false", "if", "in", "let", "match", "mut", "true"]);

/**
 * When groupings are combined, each one here divides the groups of the one before.
 * @type {Record<string, Grouping>}
 */
const GROUPINGS = {
  sector: byNumber(sectorOf, (rank) => ["no verdict", "killed", "surviving"][rank]),
  survivors: byNumber(
    (frame) => frame.gaps.size,
    (rank) => counted(rank, "survivor"),
  ),
  depth: byNumber(
    (frame) => depthOf(spaceOf(frame)),
    (rank) => `depth ${rank}`,
  ),
  variables: bySimilarVariables,
};

/**
 * The groupings with these names, outermost first.
 * @param {string[]} names
 */
export function groupingsNamed(names) {
  return Object.keys(GROUPINGS)
    .filter((name) => names.includes(name))
    .map((name) => GROUPINGS[name]);
}

/**
 * A grouping by a number, from the highest down.
 * @param {(frame: Frame) => number} rankOf
 * @param {(rank: number) => string} nameOf
 * @returns {Grouping}
 */
function byNumber(rankOf, nameOf) {
  return (frames) =>
    [...Map.groupBy(frames, rankOf)]
      .sort(([a], [b]) => b - a)
      .map(([rank, members]) => ({ name: nameOf(rank), frames: members }));
}

/**
 * Whether a frame shows a killed mutant, on it or inside it.
 * @type {(frame: Frame) => boolean}
 */
export function hasKill(frame) {
  return frame.verdict === "killed" || frame.children.some(hasKill);
}

/** @param {Frame} frame */
function sectorOf(frame) {
  return frame.gaps.size > 0 ? 2 : Number(hasKill(frame));
}

/** @param {Frame} frame */
function spaceOf({ condition, node = 0 }) {
  return condition ? partsOf(condition)[node].space : [];
}

/** @type {(space: import("./notation.js").Term[]) => number} */
function depthOf(space) {
  const marks = space.filter((term) => Array.isArray(term));
  return marks.reduce((most, inner) => Math.max(most, 1 + depthOf(inner)), 0);
}

/** @param {Frame} frame */
function variablesOf(frame) {
  /** @type {(term: import("./notation.js").Term) => string[]} */
  const names = (term) => {
    if (Array.isArray(term)) return term.flatMap(names);
    return frame.condition?.language === "logic" ? [term] : rustVariables(term);
  };
  return new Set(names(spaceOf(frame)));
}

/**
 * The variables and fields that an operand names: `self.items` and `n` in `self.items.len() > n`.
 * @param {string} operand
 */
function rustVariables(operand) {
  const literal = /b?"(?:\\.|[^"\\])*"|b?'(?:\\.|[^'\\])'/g;
  const path = /(?<![\p{L}\p{N}_.:])[\p{L}_][\p{L}\p{N}_]*(?:\.[\p{L}\p{N}_]+)*(\(|!\(|::)?/gu;
  return [...operand.replace(literal, "").matchAll(path)]
    .map(([text, call]) => (call ? text.slice(0, Math.max(0, text.lastIndexOf("."))) : text))
    .filter((name) => name && !KEYWORDS.has(name));
}

/**
 * Each frame joins the group whose first member it is most like, or starts a new one.
 * @type {Grouping}
 */
function bySimilarVariables(frames) {
  /** @typedef {Group & { size: number }} Cluster */
  /** @type {Cluster[]} */
  const clusters = [];
  // Only clusters that share a variable are compared, so that thousands of forms stay quick.
  /** @type {Map<string, Cluster[]>} */
  const byVariable = new Map();
  for (const frame of frames) {
    const variables = [...variablesOf(frame)];
    if (variables.length === 0) variables.push("no variables");
    const sharers = variables.flatMap((name) => byVariable.get(name) ?? []);
    let [best, bestShare] = [/** @type {Cluster | undefined} */ (undefined), 0];
    for (const [cluster, { length: common }] of Map.groupBy(sharers, (each) => each)) {
      const share = common / (variables.length + cluster.size - common);
      if (share >= SIMILAR && share > bestShare) [best, bestShare] = [cluster, share];
    }
    if (!best) {
      const name = variables.slice(0, 4).join(", ") + (variables.length > 4 ? ", …" : "");
      best = { name, frames: [], size: variables.length };
      clusters.push(best);
      for (const variable of variables) {
        byVariable.set(variable, [...(byVariable.get(variable) ?? []), best]);
      }
    }
    best.frames.push(frame);
  }
  return clusters;
}
