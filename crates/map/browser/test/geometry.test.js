import assert from "node:assert/strict";
import { test } from "node:test";
import { frames } from "../support/chromium.js";
import { FIXTURE, logic, map } from "../support/formt.js";
import { assorted } from "../support/generate.js";
import { open } from "../support/suite.js";

/** Covers the rounding of coordinates in the SVG. */
const TOLERANCE = 0.11;
const ALL_GROUPINGS = "group=sector&group=survivors&group=depth&group=variables";

const inputs = [1, 2, 3].map((seed) => [`seed ${seed}`, logic(assorted(seed))]);
inputs.push(["a workspace", FIXTURE]);

for (const [name, args] of inputs) {
  const [page, picture] = [map(args), map(args, "svg")];

  for (const state of [
    "",
    "view=addition",
    ALL_GROUPINGS,
    "view=addition&hide=killed&group=depth",
  ]) {
    test(`${name}: shapes and labels are inside their frames and apart, at #${state}`, async (t) => {
      await assertNestedWithoutOverlap(await open(t, `${page}#${state}`));
    });
  }

  test(`${name}: shapes and labels stay apart when sub-forms are written as logic`, async (t) => {
    const opened = await open(t, page);
    const before = (await frames(opened)).length;
    for (const key of "nlnnnnnnlplv") await opened.keyboard.press(key);
    await assertNestedWithoutOverlap(opened);
    await opened.keyboard.press("v");
    assert.ok((await frames(opened)).length < before);
  });

  test(`${name}: the page and the SVG have the same layout`, async (t) => {
    const isDrawn = ({ kind }) => ["mark", "wrap", "badge"].includes(kind);
    const onPage = (await frames(await open(t, page))).filter(isDrawn);
    const inPicture = await boxes(await open(t, picture), "g:first-of-type > .base");
    assert.equal(onPage.length, inPicture.length);
    onPage.forEach((frame, index) => {
      assert.ok(holds(frame, inPicture[index]) && holds(inPicture[index], frame), `shape ${index}`);
    });
  });

  test(`${name}: the SVG's text, in the real font, crosses no edge of a shape`, async (t) => {
    const opened = await open(t, picture);
    const shapes = await boxes(opened, "g:first-of-type > :is(.base, .card, .panel)");
    const labels = await boxes(opened, "g:first-of-type > text");
    assert.ok(labels.length > 10);
    for (const label of labels) {
      const crossed = shapes.find((shape) => overlap(shape, label) && !holds(shape, label));
      assert.equal(crossed, undefined, label.text);
    }
  });
}

async function assertNestedWithoutOverlap(page) {
  const all = await frames(page);
  assert.ok(all.length > 20);
  const { fonts } = JSON.parse(await page.locator("#data").textContent()).style;
  all.forEach((frame, index) => {
    const labels = frame.labels.map(({ line, x, y }) => {
      return { x, y, width: line.width, height: fonts[line.role].leading };
    });
    const parts = [...all.filter(({ parent }) => parent === index), ...labels];
    const radius = frame.kind === "mark" || frame.kind === "wrap" ? frame.radius : 0;
    parts.forEach((part, place) => {
      assert.ok(holds(frame, part, radius), `a part sticks out of ${frame.kind} ${frame.text}`);
      assert.ok(!parts.slice(0, place).some((other) => overlap(part, other)), frame.text);
    });
  });
}

function boxes(page, selector) {
  return page.locator(selector).evaluateAll((elements) =>
    elements.map((element) => {
      const { x, y, width, height } = element.getBBox();
      return { x, y, width, height, text: element.textContent };
    }),
  );
}

/** Whether `inner` is inside `outer`, whose corners have this radius. */
function holds(outer, inner, radius = 0) {
  const beyond = (start, length) => {
    const after = inner[start] + inner[length] - outer[start] - outer[length];
    return Math.max(Math.max(outer[start] - inner[start], after) + radius, 0);
  };
  return Math.hypot(beyond("x", "width"), beyond("y", "height")) <= radius + 2 * TOLERANCE;
}

function overlap(a, b) {
  const before = (p, q) => p.x + p.width <= q.x + TOLERANCE || p.y + p.height <= q.y + TOLERANCE;
  return !before(a, b) && !before(b, a);
}
