// What the reader has chosen, kept in the URL so that a link shows the same thing.

/**
 * The state that a URL's fragment describes.
 * @param {string} fragment
 * @returns {State}
 */
export function readState(fragment) {
  const fields = new URLSearchParams(fragment.slice(1));
  const node = fields.get("node") ?? "";
  return {
    view: fields.get("view") === "addition" ? "addition" : "deletion",
    search: fields.get("search") ?? "",
    hide: fields.getAll("hide"),
    group: fields.getAll("group"),
    logic: fields.getAll("logic"),
    at: fields.get("at") ?? "",
    node: /^\d+$/.test(node) ? Number(node) : undefined,
    mutant: fields.get("mutant") ?? undefined,
  };
}

/**
 * The fragment for a state. Defaults are left out.
 * @param {State} state
 */
export function writeState(state) {
  const fields = new URLSearchParams();
  const view = state.view === "deletion" ? undefined : state.view;
  for (const [name, values] of Object.entries({ ...state, view })) {
    for (const value of [values].flat()) {
      if (value !== undefined && value !== "") fields.append(name, String(value));
    }
  }
  return `#${fields}`;
}

/**
 * The name of a sub-form in `State.logic`.
 * @param {Condition} condition
 * @param {number} node
 */
export function subFormName(condition, node) {
  return `${node}@${condition.id}`;
}
