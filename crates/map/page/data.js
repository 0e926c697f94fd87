// The report, as html.rs wrote it into the page.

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
 * Some gaps in a few words, and the verdict to colour them with.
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
 * Measures text that the script makes itself. The painter narrows a line that turns out wider.
 * @param {string} text
 * @param {Tone} tone
 * @returns {Line}
 */
export function measured(text, tone) {
  const { column, fonts } = data.style;
  const shown = visible(text);
  const wide = shown.match(/[\u2e80-\ud7a3]/g)?.length ?? 0;
  return { text: shown, tone, width: Math.ceil((shown.length + wide) * column * fonts[tone].size) };
}
