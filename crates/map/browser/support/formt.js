// Maps made by the real command.

import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

/** The milliseconds after which a command is taken to hang. */
const TIME_LIMIT = 20 * 60 * 1000;

const repository = fileURLToPath(new URL("../../../..", import.meta.url));
const scratch = mkdtempSync(join(tmpdir(), "formt-map-"));
process.on("exit", () => rmSync(scratch, { recursive: true }));

const command = build();
let files = 0;

/** The arguments that check the crates in `fixture/`. */
export const FIXTURE = [
  "--manifest-path",
  join(repository, "crates/map/browser/fixture/Cargo.toml"),
  // Inside the fixture, the linters would read the map that each run writes.
  "--target-dir",
  join(repository, "target/browser"),
  "--workspace",
  "--lib",
];

/** The arguments that check a logic file with this text, or a netlist with this extension. */
export function logic(text, extension = "toml") {
  return ["logic", saved(text, extension)];
}

/** What `cargo formt` prints in a format. */
export function output(args, format) {
  const options = { encoding: "utf8", maxBuffer: 2 ** 29, cwd: scratch, timeout: TIME_LIMIT };
  const run = spawnSync(command, ["formt", ...args, "--format", format], options);
  // 1 means that there are survivors, which these maps are meant to have.
  assert.ok(run.status === 0 || run.status === 1, run.stderr);
  return run.stdout;
}

/** The `file:` URL of a new map. */
export function map(args, format = "html") {
  return pathToFileURL(saved(output(args, format), format)).href;
}

function saved(text, extension) {
  const path = join(scratch, `${++files}.${extension}`);
  writeFileSync(path, text);
  return path;
}

/** Builds the command, and returns its path. */
function build() {
  const args = ["build", "--quiet", "--package", "cargo-formt", "--message-format", "json"];
  const options = { cwd: repository, encoding: "utf8", timeout: TIME_LIMIT };
  const messages = execFileSync("cargo", args, options);
  const artifacts = messages
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  return artifacts.findLast((artifact) => artifact.executable).executable;
}
