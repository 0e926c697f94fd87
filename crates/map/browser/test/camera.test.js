import assert from "node:assert/strict";
import { test } from "node:test";
import { frames, pointOn, settled } from "../support/chromium.js";
import { FIXTURE, map } from "../support/formt.js";
import { open } from "../support/suite.js";

const url = map(FIXTURE);
const PHONE = { viewport: { width: 360, height: 740 }, hasTouch: true, isMobile: true };
const isAge = ({ text }) => text === "age >= 18";

async function camera(page) {
  await settled(page);
  return page.evaluate(() => {
    const { x, y, scale } = formMap.camera;
    return { x, y, scale };
  });
}

/** The colour of the canvas at a point of the window. Chromium warns of direct reads. */
function pixel(page, point) {
  return page.evaluate(([x, y]) => {
    const { left, top } = formMap.canvas.getBoundingClientRect();
    const copy = new OffscreenCanvas(1, 1).getContext("2d");
    copy.drawImage(formMap.canvas, Math.round(left - x), Math.round(top - y));
    return [...copy.getImageData(0, 0, 1, 1).data];
  }, point);
}

function assertNear(actual, expected) {
  const distance = Math.hypot(actual[0] - expected[0], actual[1] - expected[1]);
  assert.ok(distance < 3, `${actual} is not near ${expected}`);
}

test("the wheel zooms about the pointer, and redraws", async (t) => {
  const page = await open(t, url);
  const [before, point] = [await camera(page), await pointOn(page, isAge)];
  const picture = await page.locator("#map").screenshot();
  await page.mouse.move(...point);
  await page.mouse.wheel(0, -200);
  await page.waitForFunction((scale) => formMap.camera.scale > scale * 1.4, before.scale);
  assertNear(await pointOn(page, isAge), point);
  assert.ok(!picture.equals(await page.locator("#map").screenshot()));
});

test("a drag pans, and selects nothing", async (t) => {
  const page = await open(t, url);
  const [x, y] = await pointOn(page, isAge);
  await page.mouse.move(x, y);
  await page.mouse.down();
  await page.mouse.move(x - 60, y + 40, { steps: 3 });
  await page.mouse.up();
  assertNear(await pointOn(page, isAge), [x - 60, y + 40]);
  assert.equal(await page.locator("#crumbs button").count(), 1);
});

test("keys and buttons zoom, pan and fit", async (t) => {
  const page = await open(t, url);
  const home = await camera(page);
  for (const key of ["+", "ArrowRight", "ArrowDown"]) await page.keyboard.press(key);
  const moved = await camera(page);
  assert.ok(moved.scale > home.scale && moved.x > home.x && moved.y > home.y);
  await page.keyboard.press("0");
  assert.deepEqual(await camera(page), home);
  await page.getByLabel("Zoom out").click();
  assert.ok((await camera(page)).scale < home.scale);
});

test("the keyboard goes down to an operand, and a breadcrumb back up", async (t) => {
  const page = await open(t, url, { reducedMotion: "no-preference" });
  const home = await camera(page);
  for (const key of ["Enter", "]", ...Array(6).fill("Enter")]) await page.keyboard.press(key);
  assert.deepEqual((await page.locator("#crumbs button").allTextContents()).slice(1), [
    ...["shop", "shop/src/lib.rs", "may_buy", "lib.rs:4"],
    ...["age >= 18 && !banned", "!(age >= 18)", "age >= 18"],
  ]);
  assert.ok((await camera(page)).scale > home.scale);
  await page.locator("#crumbs button").first().click();
  assert.deepEqual(await camera(page), home);
});

test("on a phone the page fits, a pinch zooms and a tap selects", async (t) => {
  const page = await open(t, url, PHONE);
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
  const [before, [x, y]] = [await camera(page), await pointOn(page, isAge)];
  const session = await page.context().newCDPSession(page);
  const touch = (type, ...offsets) => {
    const touchPoints = offsets.map((offset, id) => ({ id, x, y: y + offset }));
    return session.send("Input.dispatchTouchEvent", { type, touchPoints });
  };
  await touch("touchStart", -15, 15);
  await touch("touchMove", -45, 45);
  await touch("touchEnd");
  assert.ok(Math.abs((await camera(page)).scale / before.scale - 3) < 0.1);
  await page.touchscreen.tap(...(await pointOn(page, isAge)));
  assert.equal(await page.locator("#crumbs button").last().textContent(), "age >= 18");
});

test("the canvas follows the colour scheme", async (t) => {
  const page = await open(t, url, { colorScheme: "light" });
  const point = await pointOn(page, ({ kind }) => kind === "file");
  assert.ok((await pixel(page, point))[1] > 180);
  await page.emulateMedia({ colorScheme: "dark" });
  // The change is announced in one animation frame, and drawn by the end of the next.
  await page.evaluate(() => new Promise(requestAnimationFrame));
  await settled(page);
  assert.ok((await pixel(page, point))[1] < 80);
});

test("zoomed out, a condition with gaps is red and one without is not", async (t) => {
  const page = await open(t, url);
  for (const key of "--") await page.keyboard.press(key);
  await settled(page);
  const { x, y } = await page.locator("#map").boundingBox();
  const redness = async (title) => {
    const card = (await frames(page)).find(({ text }) => text.startsWith(title)).onScreen;
    const corner = [x + card.x + card.width - 3, y + card.y + card.height - 3];
    const [red, green] = await pixel(page, corner);
    return red - green;
  };
  assert.ok((await redness("lib.rs:4")) > 10);
  assert.equal(await redness("lib.rs:8"), 0);
});
