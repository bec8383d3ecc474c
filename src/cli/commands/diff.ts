import { credentialsInCode } from "../../base/credentials.ts";
import type { Shell } from "../../base/shell.ts";
import type { Finding } from "../../diagnostics/finding.ts";
import { type FileDrift, lhpOutputNote } from "../../generate/drift.ts";
import { planOutput } from "../../generate/plan.ts";
import { generatedFiles } from "../../hosts/disk/generated-files.ts";
import { openProject } from "../../hosts/disk/project.ts";
import type { DiffOptions } from "../../options/diff.ts";
import { describeCounts, findingJson } from "../../report/finding.ts";
import { findingsPreamble } from "../../report/generation-terminal.ts";
import { painter, printable } from "../../report/terminal-text.ts";
import { GENERATE_RULES } from "../../rules/generate-rules.ts";
import type { CommandResult } from "../command.ts";

export interface DiffResult extends CommandResult {
  readonly env: string;
  readonly findings: readonly Finding[];
  /** Absent when the project cannot be generated. Paths are relative to the project. */
  readonly drift?: readonly FileDrift[];
}

const MARKS = { missing: ["+", "green"], stale: ["~", "yellow"], orphaned: ["-", "red"] } as const;

export async function runDiff(options: DiffOptions, shell: Shell): Promise<DiffResult> {
  const compiler = openProject(options, shell, GENERATE_RULES);
  const env = compiler.soleEnvironment();
  const plan = planOutput(compiler, env, options);
  const { findings } = plan;
  const drift = plan.stopped ? undefined : await generatedFiles(shell.cwd, options.output).drift(plan);
  const patchOf =
    options["show-details"] && drift?.length ? (await import("../../generate/patch.ts")).patchOf : undefined;
  if (drift && patchOf) {
    // The files on disk may hold a password that the project no longer has.
    const passwords = drift.flatMap(({ actual = "" }) => credentialsInCode(actual));
    for (const password of passwords) shell.masker.addFromProject(password, false);
  }
  const ok = drift !== undefined && (drift.length === 0 || !options["exit-code"]);
  return {
    ok,
    env,
    findings,
    drift,
    json: () => ({
      ok,
      env,
      drift: drift?.map((file) => {
        const { path, kind, writtenByLhp } = file;
        return { path, kind, writtenByLhp, patch: patchOf?.(file, shell.masker).join("\n") };
      }),
      diagnostics: findings.map(findingJson),
    }),
    text: () => {
      const findingsText = findingsPreamble(findings, compiler.files.tree, env, shell.color);
      if (!drift) return `${findingsText}${env} cannot be generated: ${describeCounts(findings)}.`;
      const paint = painter(shell.color);
      const lines = drift.flatMap((file) => {
        const [mark, color] = MARKS[file.kind];
        return [
          paint(color, `${mark} ${printable(file.path)}`),
          ...(patchOf?.(file, shell.masker).map(printable) ?? []),
        ];
      });
      return findingsText + [...lines, summary(env, drift), lhpOutputNote(drift) ?? []].flat().join("\n");
    },
  };
}

function summary(env: string, drift: readonly FileDrift[]): string {
  if (drift.length === 0) return `The generated files of ${env} are up to date.`;
  const counts = Object.keys(MARKS)
    .map((kind) => `${drift.filter((file) => file.kind === kind).length} ${kind}`)
    .filter((count) => !count.startsWith("0 "));
  return `The generated files of ${env} are out of date: ${counts.join(", ")}.`;
}
