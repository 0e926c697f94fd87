// Finds a part of a form in the source text.

import { partsOf } from "./notation.js";

/**
 * A condition's source lines, cut in three: before a part, the part, and after it.
 * @param {Condition} condition
 * @param {number} node the part
 * @returns {[string, string, string]}
 */
export function excerptAround(condition, node) {
  const { excerpt, location, mutants } = condition;
  const whole = offsetsOf(location, condition);
  const span = mutants.find((mutant) => mutant.node === node)?.location;
  const [start, end] = span ? offsetsOf(span, condition) : findByCounting(condition, node, whole);
  const indent = excerpt.match(/^[ \t]*/)?.[0] ?? "";
  /** @param {string} text */
  const dedented = (text) => text.replaceAll(`\n${indent}`, "\n");
  return [
    dedented(excerpt.slice(0, start)).trimStart(),
    dedented(excerpt.slice(start, end)),
    dedented(excerpt.slice(end)),
  ];
}

/**
 * Where a span is in the excerpt. Its columns count characters, and a string counts UTF-16 units.
 * @param {Span} span
 * @param {Condition} condition
 */
function offsetsOf({ start, end }, { excerpt, location }) {
  const lines = excerpt.split("\n");
  return [start, end].map(({ line, column }) => {
    const row = line - location.start.line;
    const before = [...(lines[row] ?? "")].slice(0, column - 1).join("");
    return [...lines.slice(0, row), before].join("\n").length;
  });
}

/**
 * Finds a part that has no location of its own, as in a logic file, by counting operands. Where
 * the laws have moved or removed an operand, counting would mislead, so it gives the whole.
 * @param {Condition} condition
 * @param {number} node
 * @param {number[]} whole the offsets of the condition
 */
function findByCounting(condition, node, whole) {
  const parts = partsOf(condition);
  const written = parts.slice(1).flatMap(({ space: [term] }) => (Array.isArray(term) ? [] : term));
  const names = new Set(written);
  const text = condition.excerpt.slice(whole[0], whole[1]);
  const words = [...text.matchAll(/[\p{L}\p{N}_.$]+/gu)].filter(([word]) => names.has(word));
  const { from, to } = parts[node];
  const isAsWritten =
    words.length === written.length && words.every(([word], place) => word === written[place]);
  if (node === 0 || from === to || !isAsWritten) return whole;

  let [start, end] = [words[from].index, words[to - 1].index + written[to - 1].length];
  // Take in the other half of each bracket that the part cuts through.
  let open = 0;
  for (const character of text.slice(start, end)) {
    if (character === "(") open += 1;
    else if (character === ")" && open > 0) open -= 1;
    else if (character === ")") start = Math.max(text.lastIndexOf("(", start - 1), 0);
  }
  for (; open > 0; open -= 1) end = text.indexOf(")", end) + 1 || end;
  return [whole[0] + start, whole[0] + end];
}
