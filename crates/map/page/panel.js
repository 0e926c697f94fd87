// The text beside the map: the breadcrumbs, and the details of the selection.

import { byRank, counted, data, describeGaps, isGap } from "./data.js";
import { button, element, list, prose } from "./dom.js";
import { brackets, mutated, asOrdinaryLogic, partsOf } from "./notation.js";
import { cardsOf, passesFilter } from "./scene.js";
import { excerptAround } from "./source.js";
import { subFormName } from "./state.js";

/** The most characters that are shown on each side of a highlight. */
const MAX_CONTEXT_CHARS = 240;

/**
 * A button for each frame from the whole map down to `selected`.
 * @param {Frame} selected
 * @param {Actions} actions
 */
export function breadcrumbs(selected, actions) {
  const crumbs = [];
  for (let frame = /** @type {Frame | undefined} */ (selected); frame; frame = frame.parent) {
    const target = frame;
    // A wrap would only repeat the name of what it surrounds.
    if (frame.kind === "wrap" && frame !== selected) continue;
    crumbs.unshift(button("button", () => actions.select(target), shortened(nameOf(frame), 32)));
  }
  return crumbs;
}

/**
 * The node that the switch between shapes and logic acts on. An operand is logic already, so it
 * stands for the mark around it.
 * @type {(selected: Frame) => number}
 */
export function foldableNode({ condition, node, parent }) {
  if (!condition || !parent) return 0;
  const isMark = node !== undefined && Array.isArray(partsOf(condition)[node].space[0]);
  return isMark || node === 0 ? node : foldableNode(parent);
}

/**
 * The details of the selection.
 * @param {Frame} selected
 * @param {State} state
 * @param {Actions} actions
 */
export function details(selected, state, actions) {
  const { condition } = selected;
  if (!condition) return findingList(selected, actions);
  const node = selected.node ?? 0;
  const own = selected.kind === "operand" ? selected.children.map((badge) => badge.mutant) : [];
  const mutant =
    condition.mutants.find(({ id }) => id === state.mutant) ??
    selected.mutant ??
    own.find((each) => isGap(each?.verdict)) ??
    own[0];
  const [before, part, after] = excerptAround(condition, mutant?.node ?? node);
  const place = `${condition.file}:${condition.location.start.line}`;
  return [
    element("h2", condition.function),
    element("p.muted", place),
    ...sourceLines("The way here", condition.way),
    highlighted("pre.source", before, part, after),
    ...sourceLines("It guards", condition.guarded ? [condition.guarded] : []),
    ...(condition.skipped === null
      ? [
          logicSwitch(condition, foldableNode(selected), state, actions),
          ...(mutant ? aboutMutant(condition, mutant) : aboutPart(condition, node)),
          ...(condition.reachedBy ? cases("Reached by", condition.reachedBy) : []),
          ...mutantList(condition, node, mutant, state, actions),
        ]
      : [element("p", "Skipped: ", ...prose(condition.skipped))]),
  ];
}

/** @type {(heading: string, lines: SourceLine[]) => Node[]} */
function sourceLines(heading, lines) {
  const shown = lines.map(
    ({ line, text }) => `${line}  ${shortened(text.trim(), MAX_CONTEXT_CHARS)}`,
  );
  return lines.length ? [element("p.muted", heading), element("pre", shown.join("\n"))] : [];
}

/** @param {Frame} frame */
function nameOf({ kind, head, condition, node, mutant }) {
  if (kind === "run") return "all";
  if (mutant && kind === "badge") return changeOf(mutant);
  if (!condition || node === undefined) return head[0].text;
  const name = asOrdinaryLogic(partsOf(condition)[node].space);
  return kind === "wrap" ? `wrap ${name}` : name;
}

/** @type {(text: string, most: number) => string} */
function shortened(text, most) {
  return text.length > most ? `${text.slice(0, most - 1).toWellFormed()}…` : text;
}

/** @param {Mutant} mutant */
function changeOf({ operator, forced }) {
  return operator === "force" ? `force ${forced}` : operator;
}

/**
 * The conditions in a container that have findings, in the order of the report.
 * @param {Frame} container
 * @param {Actions} actions
 */
function findingList(container, actions) {
  const cards = cardsOf(container);
  const withFindings = cards.filter((card) => card.gaps.size > 0 && card.condition?.rank !== null);
  withFindings.sort(byRank);
  /** @param {Frame} card */
  const row = (card) => {
    const { title = "", text = "", remedies = [] } = card.condition ?? {};
    const gaps = describeGaps(card.gaps);
    return button(
      "button.row",
      () => actions.select(card),
      element("b", title),
      element(`b.${gaps.verdict}`, gaps.text),
      element("code.muted", shortened(text, 200)),
      ...remedies.slice(0, 1).map(({ action }) => remedy({ action, hints: [] })),
    );
  };
  const share = `${withFindings.length} of ${counted(cards.length, "condition")}`;
  return [
    element("h2", withFindings.length > 0 ? "Most worth a test" : "No findings here"),
    element("p.muted", `${share} ${withFindings.length === 1 ? "needs" : "need"} more cases.`),
    list(withFindings, 3, row),
  ];
}

/** @param {Remedy} remedy */
function remedy({ action, hints }) {
  const lines = hints.map((hint) => element("p.hint", ...prose(hint)));
  return element("div.remedy", ...prose(action), ...lines);
}

/** @type {(condition: Condition, node: number, state: State, actions: Actions) => Node} */
function logicSwitch(condition, node, state, actions) {
  const isLogic = state.logic.includes(subFormName(condition, node));
  const text = isLogic ? "Show as shapes " : "Show as logic ";
  return button("button.switch", () => actions.toggleLogic(), text, element("kbd", "l"));
}

/** @type {(condition: Condition, node: number) => Node[]} */
function aboutPart(condition, node) {
  const { space } = partsOf(condition)[node];
  const { remedies } = condition;
  return [
    ...(remedies.length ? [element("h3", "What to do"), list(remedies, 5, remedy)] : []),
    element("h3", "As a form"),
    element("pre.form", brackets(space)),
  ];
}

/** @type {(condition: Condition, mutant: Mutant) => Node[]} */
function aboutMutant(condition, mutant) {
  const { verdict, cause, killShare, replacement } = mutant;
  const isRust = condition.language === "rust";
  const share = killShare ? ` ${Math.round(killShare * 100)}% of its cases kill it.` : "";
  return [
    element("h3", `Mutant: ${changeOf(mutant)}`),
    element("p.verdict", element(`b.${verdict}`, verdict), cause ? `: ${cause}.` : "", share),
    ...adviceFor(condition, mutant),
    element("h3", isRust ? "In Rust" : "In logic"),
    element("pre.code.before", mutant.original),
    element("pre.code.after", mutant.changed),
    ...(replacement && replacement !== mutant.changed
      ? [
          element("p.muted", "To try it by hand, replace the condition with:"),
          element("pre", replacement),
        ]
      : []),
    element("h3", "As a form"),
    ...compared(brackets(partsOf(condition)[0].space), brackets(mutated(condition, mutant))),
    ...(mutant.killedBy ? cases("Killed by", mutant.killedBy) : []),
    ...(mutant.unnoticedBy ? cases("Changed, and passed, in", mutant.unnoticedBy) : []),
  ];
}

/** @type {(condition: Condition, mutant: Mutant) => Node[]} */
function adviceFor({ remedies }, { advice, exemption, remedy: index }) {
  if (index !== undefined) return [remedy(remedies[index])];
  if (exemption) return [element("p.muted", exemption)];
  return advice ? [remedy({ action: advice, hints: [] })] : [];
}

/**
 * Two forms, each with the stretch that differs highlighted.
 * @param {string} original
 * @param {string} mutant
 */
function compared(original, mutant) {
  const [a, b] = [[...original], [...mutant]];
  const shortest = Math.min(a.length, b.length);
  let [start, end] = [0, 0];
  while (start < shortest && a[start] === b[start]) start += 1;
  while (start + end < shortest && a.at(-1 - end) === b.at(-1 - end)) end += 1;
  /** @type {(name: string, form: string[]) => Node} */
  const show = (name, form) => {
    const cuts = [
      form.slice(0, start),
      form.slice(start, form.length - end),
      form.slice(form.length - end),
    ];
    const [before, part, after] = cuts.map((cut) => cut.join(""));
    return highlighted(name, before, part, form.length > 0 ? after : "blank, which is false");
  };
  return [show("pre.form.before", a), show("pre.form.after", b)];
}

/**
 * Text with a highlighted part, and only so much around it that the part stays in sight.
 * @type {(name: string, before: string, part: string, after: string) => Node}
 */
function highlighted(name, before, part, after) {
  const lead =
    before.length > MAX_CONTEXT_CHARS
      ? `…${before.slice(-MAX_CONTEXT_CHARS).toWellFormed()}`
      : before;
  return element(name, lead, element("mark", part), shortened(after, MAX_CONTEXT_CHARS));
}

/** @type {(heading: string, indices: number[]) => Node[]} */
function cases(heading, indices) {
  return [
    element("h3", `${heading} ${counted(indices.length, "case")}`),
    list(indices, 4, (index) => element("code.case", data.cases[index])),
  ];
}

/**
 * The mutants in a part of a condition, with the gaps first.
 * @param {Condition} condition
 * @param {number} node
 * @param {Mutant | undefined} current
 * @param {State} state
 * @param {Actions} actions
 */
function mutantList(condition, node, current, state, actions) {
  const end = node + partsOf(condition)[node].size;
  /** @param {number} other */
  const isInside = (other) => node <= other && other < end;
  const mutants = condition.mutants
    .filter((each) => each === current || isInside(each.node) || each.also?.some(isInside))
    .filter((each) => passesFilter(each, state))
    .sort((a, b) => Number(isGap(b.verdict)) - Number(isGap(a.verdict)));
  /** @param {Mutant} mutant */
  const row = (mutant) => {
    const made = button(
      "button.row",
      () => actions.selectMutant(condition, mutant),
      element("code", `${shortened(mutant.original, 60)} → ${shortened(mutant.changed, 60)}`),
      element(`span.${mutant.verdict}`, mutant.verdict),
    );
    if (mutant === current) made.setAttribute("aria-current", "true");
    return made;
  };
  return [element("h3", `${counted(mutants.length, "mutant")} here`), list(mutants, 8, row)];
}
