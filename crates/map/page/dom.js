// The page's elements. Text enters the page only as text nodes, never as markup.

import { visible } from "./data.js";

/**
 * An element of index.html.
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 */
export function byId(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`the page has no #${id}`);
  return found;
}

/**
 * A new element.
 * @param {string} name its tag, then any classes, as in `p.muted`
 * @param {...(Node | string)} children
 */
export function element(name, ...children) {
  const [tag, ...classes] = name.split(".");
  const made = document.createElement(tag);
  made.classList.add(...classes);
  made.append(...children.map((child) => (typeof child === "string" ? visible(child) : child)));
  return made;
}

/**
 * A new button.
 * @param {string} name as for `element`
 * @param {() => void} action
 * @param {...(Node | string)} children
 */
export function button(name, action, ...children) {
  const made = element(name, ...children);
  made.addEventListener("click", action);
  return made;
}

/**
 * The nodes for a sentence of the report. Text between backticks becomes a `code` element.
 * @param {string} sentence
 */
export function prose(sentence) {
  return sentence.split("`").map((part, index) => (index % 2 ? element("code", part) : part));
}

/**
 * A list that makes its items a few at a time, since it may have thousands.
 * @template T
 * @param {T[]} values
 * @param {number} first how many to show at the start
 * @param {(value: T) => Node} render
 */
export function list(values, first, render) {
  const items = element("ul");
  const more = button("button.more", () => extend(100));
  /** @param {number} count */
  function extend(count) {
    const shown = items.childElementCount;
    items.append(...values.slice(shown, shown + count).map((each) => element("li", render(each))));
    const rest = values.length - items.childElementCount;
    more.textContent = `${rest} more`;
    more.hidden = rest === 0;
  }
  extend(first);
  return element("div", items, more);
}
