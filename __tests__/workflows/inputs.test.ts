import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { ACTION_OPTIONS, INPUTS } from "../../src/action/manifest.ts";
import { COMMANDS } from "../../src/cli/table.ts";
import { parseArguments, parseOption } from "../../src/options/parse.ts";
import { REPOSITORY } from "../support/workspace.ts";

const read = (path: string) => readFileSync(join(REPOSITORY, path), "utf8");

// actionlint cannot see the inputs of an action that it would have to download.
test.each(readdirSync(join(REPOSITORY, "examples/workflows")))("%s gives each command its own inputs", (name) => {
  const jobs = Object.values<{ steps: { uses?: string; with?: object }[] }>(
    parse(read(`examples/workflows/${name}`)).jobs,
  );
  const steps = jobs.flatMap((job) => job.steps).filter(({ uses }) => uses === "org/lhp-action@v1");
  expect(steps).not.toEqual([]);
  for (const { with: inputs = {} } of steps) {
    const table = { ...ACTION_OPTIONS, ...INPUTS[inputs.command ?? "check"] };
    expect(Object.keys(table)).toEqual(expect.arrayContaining(Object.keys(inputs)));
    for (const [input, value] of Object.entries(inputs)) parseOption(input, table[input], String(value));
  }
});

test("the pre-commit hooks call the CLI with real flags", () => {
  const calls = [...read(".pre-commit-hooks.yaml").matchAll(/lhp-action (\w+)([^>\n]*)/g)];
  expect(calls).not.toEqual([]);
  for (const [, command, flags] of calls) {
    const { positionals } = parseArguments(flags.split(" ").filter(Boolean), COMMANDS.get(command).options);
    expect(positionals).toEqual([]);
  }
});
