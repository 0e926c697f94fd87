// Forms as text: in brackets, and translated back into ordinary logic.

/** @typedef {string | Term[]} Term An operand's text, or a mark around a space. */

/**
 * A node of a condition's form, and the range of operands that it covers.
 * @typedef {{ space: Term[], from: number, to: number, size: number }} Part
 */

/** @type {WeakMap<Condition, Part[]>} */
const knownParts = new WeakMap();

/**
 * The nodes of a condition by number: the outermost space, then each item in reading order.
 * @param {Condition} condition
 */
export function partsOf(condition) {
  const parts = knownParts.get(condition) ?? [];
  if (parts.length > 0) return parts;
  let place = 0;
  /** @type {(item: Item) => Term} */
  const visit = (item) => {
    const [node, from] = [parts.length++, place];
    if (typeof item === "number") place += 1;
    const term = typeof item === "number" ? condition.operands[item] : item.map(visit);
    // The outermost space is written like a mark, but is not one.
    const space = node === 0 && Array.isArray(term) ? term : [term];
    parts[node] = { space, from, to: place, size: parts.length - node };
    return term;
  };
  visit(condition.tree);
  knownParts.set(condition, parts);
  return parts;
}

/**
 * The form of a mutant. This is `Change::apply` of formt-core, except that a boundary
 * mutant also gets its changed comparison.
 * @param {Condition} condition
 * @param {Mutant} mutant
 */
export function mutated(condition, mutant) {
  let visited = 0;
  /** @type {(term: Term) => Term[]} */
  const rewrite = (old) => {
    const here = ++visited === mutant.node || mutant.also?.includes(visited);
    const term = typeof old === "string" ? old : old.flatMap(rewrite);
    if (!here) return [term];
    switch (mutant.operator) {
      case "delete":
        return [term].flat();
      case "wrap":
        return [[term]];
      case "force":
        return mutant.forced ? [[]] : [];
      case "boundary":
        return [mutant.changed];
    }
  };
  const { space } = partsOf(condition)[0];
  return mutant.node === 0 ? [space] : space.flatMap(rewrite);
}

/**
 * A space in bracket notation, as formt-core writes it.
 * @param {Term[]} space
 * @returns {string}
 */
export function brackets(space) {
  const written = space.map((term, index) => {
    const touches = index === 0 || (Array.isArray(term) && Array.isArray(space[index - 1]));
    return (touches ? "" : " ") + (Array.isArray(term) ? `(${brackets(term)})` : quoted(term));
  });
  return written.join("");
}

/** @param {string} name */
function quoted(name) {
  return /^[\p{Alphabetic}\p{N}_.$]*$/u.test(name) ? name : `"${name.replace(/["\\]/g, "\\$&")}"`;
}

/**
 * A space in ordinary logic.
 * @param {Term[]} space
 */
export function asOrdinaryLogic(space) {
  return disjunction(space).text;
}

/** @typedef {{ text: string, isOr?: boolean }} Expression */

/** @type {(space: Term[]) => Expression} */
function disjunction(space) {
  const items = space.map((term) => (Array.isArray(term) ? negation(term) : { text: term }));
  if (items.length < 2) return items[0] ?? { text: "false" };
  return { text: items.map((item) => item.text).join(" || "), isOr: true };
}

/**
 * What a mark around `space` says. Where the space has marks of its own, that is an AND.
 * @type {(space: Term[]) => Expression}
 */
function negation(space) {
  if (space.length === 0) return { text: "true" };
  if (space.length > 1 && !space.some(Array.isArray))
    return { text: `!(${asOrdinaryLogic(space)})` };
  const items = space.map((term) => {
    if (Array.isArray(term)) return disjunction(term);
    return { text: /^[\p{L}\p{N}_.:$()]+$/u.test(term) ? `!${term}` : `!(${term})` };
  });
  if (items.length === 1) return items[0];
  return { text: items.map((item) => (item.isOr ? `(${item.text})` : item.text)).join(" && ") };
}
