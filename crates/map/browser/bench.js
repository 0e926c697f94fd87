// Times the page on maps of 10,000 forms. It fails if a map takes 2 s to draw, or a zoom step 100 ms.
// Each argument is a netlist, whose map is timed too.

import { statSync } from "node:fs";
import { basename, resolve } from "node:path";
import { launch, settled } from "./support/chromium.js";
import { logic, map } from "./support/formt.js";
import { form, random, spec } from "./support/generate.js";

const FORMS = 10_000;
const LIMITS = { draw: 2000, zoom: 100 };
const LOADS = 5;
const STEPS = 12;

const browser = await launch();
const rows = {};
for (const conditions of [2000, 100, 2]) {
  const below = random(conditions);
  const names = Array.from({ length: 12 }, (_, index) => `input_${index}`);
  const specs = Array.from({ length: conditions }, (_, index) =>
    spec(`s${index}`, form(FORMS / conditions, names, below), 8, below),
  );
  await time(`${conditions} × ${FORMS / conditions} forms`, map(logic(specs.join(""))));
}
for (const netlist of process.argv.slice(2)) {
  await time(basename(netlist), map(["logic", resolve(netlist)]));
}
await browser.close();
console.table(rows);

/** Adds a row for each view of a map. */
async function time(name, url) {
  for (const view of ["deletion", "addition"]) {
    const loads = [];
    while (loads.length < LOADS) loads.push(await measure(`${url}#view=${view}`));
    const zooms = loads.flatMap((load) => load.zooms);
    const draw = median(loads.map((load) => load.draw));
    const slowestZoom = Math.max(
      ...loads[0].zooms.map((_, step) => median(loads.map((load) => load.zooms[step]))),
    );
    rows[`${name}, ${view}`] = {
      "page, MB": Math.round(statSync(new URL(url)).size / 1e6),
      "draw, ms": Math.round(draw),
      "median zoom, ms": Math.round(median(zooms)),
      "slowest zoom, ms": Math.round(slowestZoom),
    };
    if (draw >= LIMITS.draw || slowestZoom >= LIMITS.zoom) process.exitCode = 1;
  }
}

/** Loads a map in a new page, then zooms all the way in and out again. */
async function measure(url) {
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
  await page.goto(url);
  await settled(page);
  const times = await page.evaluate(async (steps) => {
    // The canvas only records its drawing. Reading a pixel makes it do the work.
    const finish = () => formMap.painter.context.getImageData(0, 0, 1, 1);
    finish();
    const [draw, zooms] = [performance.now(), []];
    for (const key of "+".repeat(steps) + "-".repeat(steps)) {
      const start = performance.now();
      document.body.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
      await new Promise(requestAnimationFrame);
      finish();
      zooms.push(performance.now() - start);
    }
    return { draw, zooms };
  }, STEPS);
  await page.close();
  return times;
}

function median(values) {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
}
