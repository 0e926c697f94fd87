import assert from "node:assert/strict";
import { test } from "node:test";
import { frames, texts } from "../support/chromium.js";
import { FIXTURE, logic, map } from "../support/formt.js";
import { choose, open } from "../support/suite.js";

const url = map(FIXTURE);

/** The map's headings as nested text, with each condition named by its function. */
function outline(page) {
  return page.evaluate(() => {
    const write = ({ kind, condition, head, children }) =>
      kind === "condition" ? condition.function : `${head[0].text}: [${list(children)}]`;
    const list = (children) => children.map(write).join(", ");
    return list(formMap.scene.root.children);
  });
}

test("by default the map follows the source", async (t) => {
  const page = await open(t, url);
  assert.deepEqual(await texts(page, "crate"), ["markup", "shop"]);
  const functions = ["is_markup", "may_buy", "is_child", "is_small", "needs_order"];
  assert.deepEqual(await texts(page, "function"), functions);
});

test("the addition view moves the verdicts from the marks to dotted shapes", async (t) => {
  const page = await open(t, `${url}#search=may_buy`);
  const judged = async () =>
    (await frames(page)).filter(({ operator }) => operator === "delete").map(({ kind }) => kind);
  assert.deepEqual(await judged(), ["mark", "mark"]);
  await page.getByLabel("Addition").check();
  assert.deepEqual(await judged(), ["wrap", "wrap", "wrap"]);
});

test("search keeps the conditions with every word, and Enter selects the first", async (t) => {
  const page = await open(t, url);
  await page.keyboard.press("/");
  await page.keyboard.type("AGE");
  assert.deepEqual(await texts(page, "function"), ["may_buy", "is_child"]);
  await page.keyboard.type(" banned");
  assert.equal(await page.getByRole("status").textContent(), "Showing 1 of 5 conditions");
  const found = (await frames(page)).filter((frame) => frame.found).map(({ text }) => text);
  assert.deepEqual(found, ["age >= 18", "banned"]);
  await page.keyboard.press("Enter");
  assert.equal(await page.locator("#details h2").textContent(), "may_buy");
  await page.getByLabel("Search").fill("nowhere");
  assert.equal(await page.getByRole("status").textContent(), "Showing 0 of 5 conditions");
});

test("the filter takes verdicts and operators together", async (t) => {
  const page = await open(t, url);
  await choose(page, "Filter", { killed: false, unreached: false, skipped: false });
  assert.deepEqual(await texts(page, "function"), ["is_markup", "may_buy"]);
  await choose(page, "Filter", { force: false, wrap: false });
  assert.deepEqual(await texts(page, "badge"), ["="]);
  assert.equal((await texts(page, "mark")).length, 2);
});

const GROUPED = [
  [
    ["killed or surviving"],
    "surviving: [is_markup, may_buy, needs_order], killed: [is_child], no verdict: [is_small]",
  ],
  [
    ["number of survivors"],
    "11 survivors: [needs_order], 2 survivors: [may_buy], 1 survivor: [is_markup], " +
      "0 survivors: [is_child, is_small]",
  ],
  [
    ["depth of nesting"],
    "depth 2: [may_buy, needs_order], depth 0: [is_markup, is_child, is_small]",
  ],
  [
    ["similar variables"],
    "text: [is_markup], age, banned: [may_buy, is_child], no variables: [is_small], " +
      "empty, promoted, seasonal: [needs_order]",
  ],
  [
    ["killed or surviving", "depth of nesting"],
    "surviving: [depth 2: [may_buy, needs_order], depth 0: [is_markup]], " +
      "killed: [depth 0: [is_child]], no verdict: [depth 0: [is_small]]",
  ],
];
for (const [names, expected] of GROUPED) {
  test(`conditions are grouped by ${names.join(" and ")}`, async (t) => {
    const page = await open(t, url);
    await choose(page, "Group", Object.fromEntries(names.map((name) => [name, true])));
    assert.equal(await outline(page), expected);
  });
}

test("inside a form, a small space is sorted and a crowded one gets sectors", async (t) => {
  const specs = ["a (b (c)) (d)", "a (b) c (d) e (f) g (h)"].map(
    (form, index) => `[[spec]]\nname = "s${index}"\nform = "${form}"\n`,
  );
  const page = await open(t, map(logic(specs.join(""))));
  await choose(page, "Group", { "depth of nesting": true });
  assert.equal((await texts(page, "operand")).join(""), "cbda" + "bdfhaceg");
  assert.deepEqual(await texts(page, "function"), ["depth 1", "depth 0"]);
});

test("the map of one shard says that it is partial, and the whole map does not", async (t) => {
  const shard = await open(t, map([...FIXTURE, "--shard", "1/2"]));
  assert.match(await shard.getByRole("alert").textContent(), /^Partial map\. \S/);
  assert.equal(await (await open(t, url)).getByRole("alert").count(), 0);
});
