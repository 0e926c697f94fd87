// Starts the page.

import { App } from "./app.js";
import { fillControls, listenToControls, listenToKeys, listenToPointers } from "./input.js";
import { labelsOf } from "./layout.js";
import { readState } from "./state.js";

const formMap = new App();
listenToPointers(formMap);
listenToKeys(formMap);
listenToControls(formMap);
fillControls(formMap.state);

addEventListener("hashchange", () => {
  formMap.update(readState(location.hash));
  fillControls(formMap.state);
});
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => formMap.redraw());

// A canvas has no elements to inspect, so the browser tests read its geometry from here.
Object.assign(window, { formMap, labelsOf });
