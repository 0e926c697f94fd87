// One browser for a file of tests.

import assert from "node:assert/strict";
import { after } from "node:test";
import { launch, settled } from "./chromium.js";

const browser = await launch();
after(() => browser.close());

/** Opens a map for one test, which fails if the page logs anything or asks for another file. */
export async function open(t, url, options = {}) {
  const viewport = { width: 1280, height: 800 };
  const page = await browser.newPage({ viewport, reducedMotion: "reduce", ...options });
  page.setDefaultTimeout(10_000);
  const problems = [];
  page.on("console", (message) => problems.push(message.text()));
  page.on("pageerror", (error) => problems.push(error.stack));
  page.on("request", (request) => url.startsWith(request.url()) || problems.push(request.url()));
  t.after(async () => {
    await page.close();
    assert.deepEqual(problems, []);
  });
  await page.goto(url);
  if (!url.endsWith(".svg")) await settled(page);
  return page;
}

/** Ticks or clears boxes in the Filter or Group menu. */
export async function choose(page, menu, boxes) {
  await page.getByText(menu, { exact: true }).click();
  for (const [name, isOn] of Object.entries(boxes)) {
    await page.getByRole("checkbox", { name, exact: true }).setChecked(isOn);
  }
  await page.keyboard.press("Escape");
}
