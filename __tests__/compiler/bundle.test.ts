import { expect, it } from "vitest";
import { pipelineResourcePath, readBundle } from "../../src/compiler/bundle.ts";
import { Cache } from "../../src/compiler/cache/cache.ts";
import { memoryTree } from "../../src/compiler/files/file-tree.ts";
import { ProjectFiles } from "../../src/compiler/files/files.ts";
import { ignoringLine } from "../../src/compiler/files/git-ignore.ts";
import { repository } from "../support/git.ts";
import { scratch } from "../support/workspace.ts";

const filesOf = (files) => new ProjectFiles(memoryTree(files), new Cache());
const bundleOf = (root, more = {}) => readBundle(filesOf({ "databricks.yml": root, ...more }));
const CODE = "generated/dev/sales/orders.py";
const IGNORED = { ".gitignore": "generated/\n" };

it("finds no bundle without databricks.yml", () => {
  expect(readBundle(filesOf({}))).toBeUndefined();
});

it.each([
  ["include: [resources/lhp/*.yml]", "yes"],
  ["include: [./resources/*/*.yml]", "yes"],
  ["include: [resources/**/*.yml]", "yes"],
  ["include: ['resources/lhp/[^a-r]*']", "yes"],
  ["include: [resources/lhp/sales.pipeline.yml]", "yes"],
  ["include: ['**/*.yml']", "no"],
  ["include: [resources/*.yml]", "no"],
  ["include: [resources/lhp/*.yaml]", "no"],
  ["bundle: {name: shop}", "no"],
  ["include: [more.yml]", "no"],
  ["include: [../shop/resources/lhp/*.yml]", "unknown"],
  ["python: {resources: ['resources:load']}", "unknown"],
  ["include: resources/lhp/*.yml", "unknown"],
  ["include: [", "unknown"],
])("%s includes a generated resource: %s", (root, answer) => {
  const bundle = bundleOf(root, { "more.yml": "include: [resources/lhp/*.yml]" });
  expect(bundle.includes(pipelineResourcePath("sales")).answer).toBe(answer);
});

it.each([
  ["{}", {}, "yes not-ignored"],
  ["{}", IGNORED, "no git-ignored"],
  ["sync: {include: [generated/**]}", IGNORED, "yes included"],
  ["sync: {include: [./generated/]}", IGNORED, "yes included"],
  ["sync: {include: ['generated/${bundle.target}/*']}", IGNORED, "yes included"],
  ["targets: {dev: {sync: {include: [generated]}}}", IGNORED, "yes included"],
  ["targets: {prod: {sync: {include: [generated]}}}", IGNORED, "no git-ignored"],
  ["include: [r/*.yml]", { ...IGNORED, "r/a.yml": "sync: {include: [../generated/**]}" }, "yes included"],
  ["include: [r/*.yml]", { ...IGNORED, "r/a.yml": "sync: {include: [generated/**]}" }, "no git-ignored"],
  ["include: [r/*.yml]", { ...IGNORED, "r/a.yml": "sync: [" }, "unknown unreadable"],
  ["sync: {include: ['${var.code}/**']}", IGNORED, "unknown computed"],
  ["sync: {include: ['docs/${var.code}']}", IGNORED, "no git-ignored"],
  ["sync: {include: [generated], exclude: ['*.py']}", {}, "no excluded"],
  ["sync: {exclude: ['generated/*', '!generated/dev']}", {}, "yes not-ignored"],
  ["sync: {paths: [src]}", {}, "no outside-paths"],
  ["sync: {paths: [src, ./generated]}", {}, "yes not-ignored"],
  ["sync: {paths: [..]}", {}, "unknown computed"],
])("%s with %j syncs generated code: %s", (root, more, expected) => {
  const { answer, cause } = bundleOf(root, more).syncs(CODE, "dev");
  expect(`${answer} ${cause}`).toBe(expected);
});

it("reads .gitignore files as git does", () => {
  const texts = ["generated", "/dev", "dev/", "*.py\n!orders.py", "generated/\n!*.py", "generated/*\n!generated/dev"];
  texts.push(
    "**/sales/**",
    "generated/**/*.py",
    "orders.py/",
    "# generated",
    "gen[!e]*",
    "generated/*.py",
    "\\generated ",
  );
  const inner = Object.fromEntries(texts.map((text, index) => [`p${index}/.gitignore`, text]));
  const paths = texts.map((_, index) => `p${index}/${CODE}`);
  const { git } = repository(undefined, scratch(inner));
  const byGit = git("check-ignore", ...paths).split("\n");
  expect(paths.filter((path) => ignoringLine(filesOf(inner), path))).toEqual(byGit);
});
