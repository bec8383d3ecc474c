// Bundles src/ into dist/. The output depends only on the source and the lockfile, so CI can compare it.
//
// Start-up is most of a small project's run, and every byte that Node loads is parsed. So the bundles are minified
// CommonJS, `generate` has one of its own, and each library is a file that is loaded only when it is first used.
import { rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { buildSchemas } from "./build-schemas.mjs";
import { copyWasm } from "./copy-wasm.mjs";
import { writeLicences } from "./third-party-licences.mjs";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
rmSync("dist", { recursive: true, force: true });
await buildSchemas();

const SETTINGS = {
  bundle: true,
  format: "cjs",
  platform: "node",
  target: "node20",
  // With --readable, profiles and stacks show real names.
  minify: !process.argv.includes("--readable"),
  lineLimit: 400,
  preserveSymlinks: true,
  legalComments: "none",
  metafile: true,
  logLevel: "warning",
};
const LAUNCHER = `#!/usr/bin/env node
const isPlainGenerate = process.argv[2] === "generate" && !process.argv.some((arg) => arg.startsWith("--strict"));
require(isPlainGenerate ? "./generate.js" : "./commands.js");
`;

/** From each library that the source imports to its file's name. */
const libraries = new Map();
const separateLibraries = {
  name: "separate-libraries",
  setup({ onResolve }) {
    onResolve({ filter: /^[@a-z]/ }, ({ path, kind }) => {
      if (kind === "entry-point" || path.startsWith("node:")) return undefined;
      libraries.set(path, path.replace(/^@|\.js$/g, "").replaceAll("/", "-"));
      return { path: `./libraries/${libraries.get(path)}.js`, external: true };
    });
  },
};
const onlyGenerate = {
  name: "only-generate",
  setup({ onResolve, onLoad }) {
    onLoad({ filter: /src[\\/]rules[\\/]index\.ts$/ }, () => ({
      contents: 'export function allRules() { throw new Error("This bundle has only the blocking rules."); }',
    }));
    onResolve({ filter: /^\.\// }, ({ importer, kind }) => {
      const isOtherCommand = kind === "dynamic-import" && /table\.ts$/.test(importer);
      return isOtherCommand ? { path: "never-loaded", external: true } : undefined;
    });
  },
};

/** A default import of an external file means its whole `module.exports`, which only a CommonJS build has right. */
function commonJsBuild(library) {
  try {
    return createRequire(import.meta.url).resolve(library);
  } catch {
    return library;
  }
}

const bundle = (entry, name, ...plugins) =>
  build({
    ...SETTINGS,
    entryPoints: [entry],
    outfile: `dist/${name}.js`,
    loader: { ".mustache": "text", ".py": "text" },
    define: { "import.meta.url": "__fileUrl" },
    banner: { js: '"use strict";const __fileUrl = require("node:url").pathToFileURL(__filename).href;' },
    // import() would start Node's ES module loader, and V8 builds the set of a literal's \p{L} each time it parses it.
    supported: { "dynamic-import": false, "regexp-sticky-and-unicode-flags": false },
    plugins: [separateLibraries, ...plugins],
  });

await Promise.all([
  bundle("src/cli.ts", "generate", onlyGenerate),
  bundle("src/cli.ts", "commands"),
  bundle("src/action.ts", "action"),
]);
const { metafile } = await build({
  ...SETTINGS,
  entryPoints: [...libraries].map(([path, name]) => ({ in: commonJsBuild(path), out: name })),
  outdir: "dist/libraries",
});
writeFileSync("dist/cli.js", LAUNCHER, { mode: 0o755 });
writeFileSync("dist/package.json", '{ "type": "commonjs" }\n');
copyWasm("dist");
writeLicences(metafile, "dist/THIRD-PARTY-LICENCES.txt");
