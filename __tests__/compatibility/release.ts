// A built release, which is this one unless a folder is given, and the samples of earlier ones.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { GIT_ENV } from "../support/git.ts";

const SAMPLES = join(import.meta.dirname, "fixtures", "releases");

export const RELEASES = readdirSync(SAMPLES).map((name) => {
  const read = (file: string) => readFileSync(join(SAMPLES, name, file), "utf8");
  return { name, read, json: (file: string) => JSON.parse(read(file)) };
});

/** Runs the CLI of the release in `build`. Unlike `runCli`, it leaves this process free to serve its requests. */
export async function cli(build: string, cwd: string, args: string[], env: Record<string, string> = {}) {
  const child = spawn(process.execPath, [join(build, "dist/cli.js"), ...args], { cwd, env: { ...GIT_ENV, ...env } });
  const [stdout, stderr, [status]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, "close")]);
  return { status: status as number, stdout, stderr };
}
