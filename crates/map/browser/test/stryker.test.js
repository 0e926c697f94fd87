import assert from "node:assert/strict";
import { test } from "node:test";
import Ajv from "ajv";
import addFormats from "ajv-formats";
import { schema } from "mutation-testing-report-schema";
import { FIXTURE, logic, output } from "../support/formt.js";

const validate = addFormats(new Ajv({ allErrors: true })).compile(schema);

const REDUNDANT = `[[spec]]\nname = "redundant"\nlogic = "a and (a or b)"`;

for (const [name, args, statuses] of [
  ["crates", FIXTURE, ["Killed", "NoCoverage", "Survived"]],
  ["a logic file", logic(REDUNDANT), ["Ignored", "NoCoverage"]],
]) {
  test(`the Stryker report of ${name} follows its schema`, () => {
    const report = JSON.parse(output(args, "stryker"));
    assert.ok(validate(report), JSON.stringify(validate.errors));
    const mutants = Object.values(report.files).flatMap((file) => file.mutants);
    assert.deepEqual([...new Set(mutants.map((mutant) => mutant.status))].sort(), statuses);

    mutants[0].status = "killed";
    assert.ok(!validate(report));
  });
}
