// The report, as page_data.rs wrote it into the page.

/** @type {Data} */
export const data = JSON.parse(document.getElementById("data")?.textContent ?? "");

/**
 * Whether a verdict shows a gap in the cases.
 * @param {Verdict | undefined} verdict
 */
export function isGap(verdict) {
  return verdict === "survived" || verdict === "unreached";
}

/**
 * Orders cards as the report orders its diagnostics. Those with no finding come last.
 * @type {(a: Frame, b: Frame) => number}
 */
export function byRank(a, b) {
  const last = data.conditions.length;
  return (a.condition?.rank ?? last) - (b.condition?.rank ?? last);
}

/**
 * A count and its noun.
 * @param {number} count
 * @param {string} noun
 */
export function counted(count, noun) {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/**
 * A tally of `gaps`, such as "2 survived", and the verdict whose colour it gets.
 * @param {Set<Mutant>} gaps
 * @returns {{ text: string, verdict: Verdict }}
 */
export function describeGaps(gaps) {
  const survived = [...gaps].filter((mutant) => mutant.verdict === "survived").length;
  const unreached = gaps.size - survived;
  const parts = [survived && `${survived} survived`, unreached && `${unreached} unreached`];
  return { text: parts.filter(Boolean).join(", "), verdict: survived ? "survived" : "unreached" };
}

/**
 * Spells out control characters, and those that would reorder the text around them.
 * @param {string} text
 */
export function visible(text) {
  return text.replace(
    /(?![\n\t])[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu,
    (hidden) => `\\u{${hidden.charCodeAt(0).toString(16)}}`,
  );
}

/**
 * Measures text that the script makes itself. If it turns out wider, the painter squeezes it.
 * @param {string} text
 * @param {TextRole} role
 * @returns {Line}
 */
export function measured(text, role) {
  const { column, fonts } = data.style;
  const shown = visible(text);
  const wide = shown.match(/[\u2e80-\ud7a3]/g)?.length ?? 0;
  return { text: shown, role, width: Math.ceil((shown.length + wide) * column * fonts[role].size) };
}
