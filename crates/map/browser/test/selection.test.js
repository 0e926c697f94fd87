import assert from "node:assert/strict";
import { test } from "node:test";
import { pointOn, settled, texts } from "../support/chromium.js";
import { FIXTURE, logic, map, output } from "../support/formt.js";
import { assorted } from "../support/generate.js";
import { open } from "../support/suite.js";

const url = map(FIXTURE);

const read = (page, selector) => page.locator(`#details ${selector}`).allTextContents();
const mutantInUrl = (page) => new URLSearchParams(page.url().split("#")[1]).get("mutant");
const conditionsOf = (args) => JSON.parse(output(args, "json")).specs.flatMap((s) => s.conditions);

async function click(page, isTarget) {
  await page.mouse.click(...(await pointOn(page, isTarget)));
}

test("the page opens on the conditions most worth a test, and each leads to its cases to add", async (t) => {
  const page = await open(t, url);
  const rows = page.locator("#details .row");
  assert.match(await rows.nth(0).textContent(), /^stock\.rs:2\d+ unreached.*add a case where/);
  await rows.filter({ hasText: "lib.rs:4" }).click();
  assert.deepEqual(await read(page, "h2"), ["may_buy"]);
  assert.match((await read(page, ".remedy")).join(), /age == 18/);
});

test("an operand shows its survivor: source, code, forms, cases and the case to add", async (t) => {
  const page = await open(t, url);
  await click(page, ({ text }) => text === "age >= 18");
  assert.deepEqual(await read(page, ".source"), ["age >= 18 && !banned"]);
  assert.deepEqual(await read(page, ".source mark"), ["age >= 18"]);
  assert.deepEqual(await read(page, ".verdict b"), ["survived"]);
  assert.deepEqual(await read(page, ".code"), ["age >= 18", "age > 18"]);
  assert.deepEqual(await read(page, ".form"), ['(("age >= 18") banned)', '(("age > 18") banned)']);
  assert.match((await read(page, ".remedy")).join(), /age == 18/);
  assert.match((await read(page, ".case")).sort().join(), /a_child_may_not_buy.*an_adult_may_buy$/);
});

test("a mark shows its deletion, and the case that kills it", async (t) => {
  const page = await open(t, `${url}#search=may_buy`);
  await click(page, ({ kind }) => kind === "mark");
  assert.deepEqual(await read(page, ".verdict b"), ["killed"]);
  assert.deepEqual(await read(page, ".form.after"), ['("age >= 18") banned']);
  assert.match((await read(page, "h3")).join(), /Killed by 1 case/);
});

test("a gate's pin is highlighted, and forced at each of its places", async (t) => {
  const page = await open(t, map(logic("INPUT(a[0], b)\nOUTPUT(y)\ny = XOR(a[0], b)", "bench")));
  await click(page, ({ text }) => text === "a[0]");
  assert.deepEqual(await read(page, "h2"), ["y"]);
  assert.deepEqual(await read(page, ".source mark"), ["a[0]"]);
  await page.locator("#details .row", { hasText: "false" }).click();
  assert.deepEqual(await read(page, ".form.after"), ["(() b)((b))"]);
});

test("a skipped condition gives its reason", async (t) => {
  const page = await open(t, url);
  await click(page, ({ text }) => text.startsWith("lib.rs:12"));
  assert.match((await read(page, "p")).join(), /Skipped: .*const/);
});

for (const view of ["deletion", "addition"]) {
  test(`n visits every survivor once in the ${view} view, and p goes back`, async (t) => {
    const mutants = conditionsOf(FIXTURE).flatMap((condition) => condition.mutants);
    const gaps = mutants.filter(({ verdict }) => ["survived", "unreached"].includes(verdict));
    const page = await open(t, `${url}#view=${view}`);
    const visited = [];
    while (visited.length <= gaps.length) {
      await page.keyboard.press("n");
      visited.push(await page.evaluate(() => formMap.selected.mutant.id));
    }
    assert.equal(visited.pop(), visited[0]);
    assert.deepEqual(visited.toSorted(), gaps.map(({ id }) => id).sort());
    await page.keyboard.press("p");
    await settled(page);
    assert.equal(mutantInUrl(page), visited.at(-1));
  });
}

test("the URL keeps the selection, the view and the grouping", async (t) => {
  const page = await open(t, `${url}#group=depth`);
  for (const key of "vnn") await page.keyboard.press(key);
  await settled(page);
  const again = await open(t, page.url());
  assert.ok(mutantInUrl(again));
  for (const part of ["#details", "#crumbs"]) {
    assert.equal(await again.locator(part).textContent(), await page.locator(part).textContent());
  }
  assert.ok(await again.getByLabel("Addition").isChecked());
});

test("a link to something that is gone shows the whole map", async (t) => {
  const page = await open(t, `${url}#at=gone&node=99&mutant=x&group=constructor&view=%`);
  assert.deepEqual(await read(page, "h2"), ["Most worth a test"]);
});

test("a sub-form switches to ordinary logic and back, and keeps its survivors", async (t) => {
  const page = await open(t, `${url}#search=needs_order`);
  await click(page, ({ kind }) => kind === "mark");
  await page.getByRole("button", { name: "Show as logic" }).click();
  assert.deepEqual(await texts(page, "operand"), ["empty", "promoted && !seasonal"]);
  await page.keyboard.press("n");
  assert.deepEqual(await read(page, ".verdict b"), ["unreached"]);
  await page.getByRole("button", { name: "Show as shapes" }).click();
  assert.deepEqual(await texts(page, "operand"), ["empty", "promoted", "seasonal"]);
});

test("the form that the page derives for each mutant is the report's", async (t) => {
  const args = logic(assorted(4));
  const page = await open(t, map(args));
  const derived = await page.evaluate(() =>
    formMap.scene.cards.flatMap(({ condition }) =>
      condition.mutants.map((mutant) => {
        formMap.selectMutant(condition, mutant);
        return document.querySelector(".form.after").textContent;
      }),
    ),
  );
  const expected = conditionsOf(args).flatMap(({ mutants }) => mutants.map(({ form }) => form));
  assert.equal(derived.length, expected.length);
  expected.forEach((form, index) => {
    // Far from the change, a long form is cut short.
    if (derived[index].includes("…")) assert.ok(form.includes(derived[index].replaceAll("…", "")));
    else assert.equal(derived[index], form || "blank, which is false");
  });
});

test("in a logic file the selected part is found in the source", async (t) => {
  const file = '[[spec]]\nname = "s"\nlogic = "a or (b or a) and c"\n';
  const page = await open(t, map(logic(file)));
  await click(page, ({ kind }) => kind === "mark");
  assert.deepEqual(await read(page, ".source mark"), ["(b or a) and c"]);
});

test("markup in source text is escaped, in the page and in the SVG", async (t) => {
  const operands = ['text == "🦀</script><b>"', 'text.contains("<!-- a < b && c")'];
  const page = await open(t, `${url}#search=is_markup`);
  assert.deepEqual(await texts(page, "operand"), operands);
  await click(page, ({ text }) => text === operands[1]);
  assert.deepEqual(await read(page, ".source"), [operands.join(" || ")]);
  assert.deepEqual(await read(page, ".source mark"), [operands[1]]);
  assert.equal(await page.locator("script").count(), 2);

  const picture = await open(t, map(FIXTURE, "svg"));
  const labels = await picture.locator("text").allTextContents();
  assert.ok(operands.every((operand) => labels.includes(operand)));
});

test("control characters are spelt out", async (t) => {
  const args = logic('[[spec]]\nname = "bell\\u0007\\u202E"\nlogic = "a"\n');
  const page = await open(t, map(args));
  await page.keyboard.press("n");
  assert.deepEqual(await read(page, "h2"), ["bell\\u{7}\\u{202e}"]);
  const picture = await open(t, map(args, "svg"));
  assert.ok((await picture.locator("text").allTextContents()).includes("bell\\u{7}\\u{202e}"));
});
