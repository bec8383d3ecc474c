import { expect, it } from "vitest";
import { introducedDiagnostics } from "../../src/check/baseline.ts";
import type { Version } from "../../src/check/finding-identities.ts";
import { memoryCompiler } from "../support/project.ts";
import { shop, totals } from "../support/shop.ts";

const COUNT = 400;

it("does not compare each of many findings alike with every other", () => {
  let looks = 0;
  const version = (parity: number): Version => {
    const flowgroup = (_: unknown, index: number) =>
      totals("silver")
        .replaceAll("totals", `totals_${index}`)
        .replace("count(*)", index % 2 === parity ? "1 = NULL" : "1");
    const text = Array.from({ length: COUNT }, flowgroup).join("---\n");
    const compiler = memoryCompiler({ ...shop("d", "p"), "pipelines/a.yaml": text });
    const { project, diagnostics } = compiler.compile("dev");
    const watched = diagnostics.map((found) => ({
      ...found,
      get environments() {
        looks++;
        return found.environments;
      },
    }));
    return { diagnostics: watched, projects: [project], files: compiler.files };
  };
  expect(introducedDiagnostics(version(0), version(1)).size).toBe(COUNT / 2);
  expect(looks).toBeGreaterThanOrEqual(COUNT / 2);
  expect(looks).toBeLessThan(COUNT * 20);
});
