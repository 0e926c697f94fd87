// Headless Chromium, and ways to look at a map in it.

import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";

/** Starts the browser that `CHROMIUM` names, or else the first one on the `PATH`. */
export function launch() {
  const onPath = ["chromium", "chromium-browser", "google-chrome"].flatMap((name) =>
    process.env.PATH.split(delimiter).map((directory) => join(directory, name)),
  );
  const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
  if (!executablePath) throw new Error("install Chromium, or set CHROMIUM to its path");
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}

/** Waits until the canvas and the URL show the present state. */
export function settled(page) {
  return page.waitForFunction(
    () =>
      formMap.camera.width > 1 &&
      !formMap.pendingDraw &&
      !formMap.camera.animationFrame &&
      !formMap.saveTimer,
  );
}

/** Every frame of the map in reading order, as plain values. `parent` is an index. */
export function frames(page) {
  return page.evaluate(() => {
    const all = [];
    const visit = (frame, parent) => {
      const { kind, x, y, width, height, radius, verdict, found } = frame;
      const index = all.length;
      all.push({
        ...{ kind, x, y, width, height, radius, verdict, found, parent },
        text: frame.head.map((line) => line.text).join(" "),
        operator: frame.mutant?.operator,
        labels: labelsOf(frame),
        onScreen: formMap.camera.toScreen(frame),
      });
      for (const child of frame.children) visit(child, index);
    };
    visit(formMap.scene.root, undefined);
    return all;
  });
}

/** The texts of the frames of one kind. */
export async function texts(page, kind) {
  return (await frames(page)).filter((frame) => frame.kind === kind).map((frame) => frame.text);
}

/** The point of the window at the top centre of a frame, where none of its children are. */
export async function pointOn(page, isTarget) {
  await settled(page);
  const { onScreen } = (await frames(page)).find(isTarget);
  const canvas = await page.locator("#map").boundingBox();
  return [canvas.x + onScreen.x + onScreen.width / 2, canvas.y + onScreen.y + 2];
}
