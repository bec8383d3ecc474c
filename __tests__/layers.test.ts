// Holds src/ to the map in docs/architecture.md.
import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { expect, test } from "vitest";
import { REPOSITORY } from "./support/workspace.ts";

/** A folder imports only from the rows above it. */
const LAYERS = [
  ["base"],
  ["diagnostics"],
  ["syntax"],
  ["language"],
  ["compiler"],
  ["rules"],
  ["generate", "dag", "results", "fix"],
  ["review", "run"],
  ["options"],
  ["check", "publish"],
  ["apply"],
  ["report"],
  ["hosts"],
  ["cli", "action"],
];
const EDGES = ["hosts", "cli", "action"];
const PURE_MODULES = ["node:crypto", "node:path", "node:util"];
const SERVICE_CLIENTS = /^(@actions\/|azure-devops-node-api)/;
const IO_GLOBALS = /(?<![\w.#"`/])(process\.[a-z]|console\.|fetch\(|set(?:Timeout|Interval|Immediate)\()/;
/** It loads the parsers that we ship, as `require` does the rest of our code. */
const LOADS_OWN_CODE = "syntax/wasm.ts";

const SOURCE = join(REPOSITORY, "src");
const modules = readdirSync(SOURCE, { recursive: true, encoding: "utf8" })
  .filter((path) => path.endsWith(".ts") && !path.endsWith(".d.ts"))
  .map((name) => {
    const path = name.replaceAll("\\", "/");
    const text = readFileSync(join(SOURCE, path), "utf8");
    const named = [
      ...text.matchAll(/(?:^(?:import|export|\}).*? from |^import |\bimport\(|\brequire\()"([^"]+)"/gm),
    ].map((match) => match[1]);
    const own = named.filter((to) => /^\..*\.ts$/.test(to)).map((to) => posix.join(posix.dirname(path), to));
    return { path, text, own, libraries: named.filter((to) => !to.startsWith(".")) };
  });
const folderOf = (path: string) => path.split(/[/.]/)[0];
const layerOf = (path: string) => LAYERS.findIndex((row) => row.includes(folderOf(path)));

test("every folder has a layer, and imports only from the layers above it", () => {
  expect(new Set(modules.map(({ path }) => folderOf(path)))).toEqual(new Set(LAYERS.flat()));
  const imports = modules.flatMap(({ path, own }) => own.map((to) => [path, to]));
  expect(imports.length).toBeGreaterThan(modules.length);
  const wrong = imports.filter(([from, to]) => folderOf(from) !== folderOf(to) && layerOf(to) >= layerOf(from));
  expect(wrong.map((pair) => pair.join(" -> "))).toEqual([]);
});

test("only the edges touch the outside", () => {
  const uses = modules.flatMap(({ path, text, libraries }) => {
    const io = libraries.filter((name) =>
      name.startsWith("node:") ? !PURE_MODULES.includes(name) : SERVICE_CLIENTS.test(name),
    );
    return [...io, ...(IO_GLOBALS.exec(text)?.slice(1) ?? [])].map((what) => ({ path, what }));
  });
  expect(uses.filter(({ path }) => !EDGES.includes(folderOf(path)))).toEqual([
    { path: LOADS_OWN_CODE, what: "node:fs" },
  ]);
});

// Biome holds a switch to every member of its union, but a `default` would let a new kind through.
test("no switch over a kind has a default", () => {
  const switches = modules.flatMap(({ path, text }) =>
    [...text.matchAll(/^( *)switch \([\w.]*kind\) \{$(.*?)^\1\}/gms)].map(([, indent, body]) => ({
      path,
      indent,
      body,
    })),
  );
  expect(switches).not.toEqual([]);
  expect(switches.filter(({ indent, body }) => body.includes(`\n${indent}  default:`)).map(({ path }) => path)).toEqual(
    [],
  );
});

test("no imports run in a circle, not even those of types", () => {
  const importsOf = new Map(modules.map(({ path, own }) => [path, own]));
  const done = new Set<string>();
  const circles: string[] = [];
  function visit(path: string, trail: string[]) {
    if (trail.includes(path)) circles.push([...trail.slice(trail.indexOf(path)), path].join(" -> "));
    else if (!done.has(path)) {
      for (const next of new Set(importsOf.get(path))) visit(next, [...trail, path]);
      done.add(path);
    }
  }
  for (const { path } of modules) visit(path, []);
  expect(circles).toEqual([]);
});
