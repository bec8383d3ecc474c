import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { buildWheel } from "../../src/generate/wheel.ts";
import { flowgroup, load, write } from "../support/flowgroups.ts";
import { hasPython } from "../support/python.ts";
import { REPOSITORY, runCli, scratch } from "../support/workspace.ts";
import { bundleProject } from "./projects.ts";
import { declared, generateFiles } from "./python.ts";

it.skipIf(!hasPython).each(["events", "a$&b$$", `it's "x" <y>`, "a{{ b", "c }}"])(
  "the monitoring views read the table %j",
  async (name) => {
    const files = await generateFiles({
      "lhp.yaml": {
        name: "shop",
        event_log: { catalog: "c", schema: "meta" },
        monitoring: {
          pipeline_name: "watch",
          checkpoint_path: "/Volumes/c",
          job_config_path: "job.yaml",
          streaming_table: name,
          enable_quality_trend: true,
        },
      },
      "job.yaml": "queue: {enabled: false}\n",
      "pipelines/a.yaml": flowgroup("a", [load(), write()]),
    });
    const views = declared(join(scratch(files), "generated/dev/watch"));
    const table = name === "events" ? name : `\`${name}\``;
    for (const view of ["events_summary", "quality_trend"]) {
      // The result is Python's repr of the query, in which a quote is escaped.
      expect(views[`c.meta.${view}`].result.replaceAll("\\'", "'")).toContain(`FROM c.meta.${table}\\n`);
    }
  },
);

it("a wheel's runner imports its package", () => {
  expect(buildWheel("Daily {{x}} $&", "dev", new Map()).runner).toContain('import_module("daily___x_____")');
});

it("only a Mustache file holds tags, since no other is rendered", () => {
  const folder = join(REPOSITORY, "templates");
  const files = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((path) =>
    /\.(py|mustache)$/.test(path),
  );
  const tagged = files.filter((path) => /\{\{\s*\w+\s*\}\}/.test(readFileSync(join(folder, path), "utf8")));
  expect(tagged).not.toEqual([]);
  expect(tagged.filter((path) => !path.endsWith(".mustache"))).toEqual([]);
});

it.each([
  ["source", false],
  ["wheel", true],
])("the built CLI, with packaging: %s, loads Mustache: %s", (packaging, loads) => {
  const config = `project_defaults: {catalog: c, schema: s, packaging: ${packaging}}\n`;
  const root = scratch(bundleProject(config, { "lhp.yaml": "name: shop\nwheel: {artifact_volume: /Volumes/c/s/v}\n" }));
  const { status, stderr } = runCli(root, ["generate", "-e", "dev"], { NODE_DEBUG: "module" });
  expect([status, stderr.includes("mustache.js")]).toEqual([0, loads]);
});
