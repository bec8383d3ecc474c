import { expect, test } from "vitest";
import { Failure } from "../../src/base/failure.ts";
import { readHandOver, writeHandOver } from "../../src/check/hand-over.ts";
import { filesThatFit, renderReport } from "../../src/report/markdown/comment.ts";
import { fullReport } from "../support/check-report.ts";
import { expectSoundMarkdown } from "../support/markdown.ts";

const VIEW = { maxBytes: 56_000, repositoryUrl: "https://github.invalid/a/b" };
const shown = (diff) => filesThatFit(diff, VIEW.maxBytes);
const topic = (size: number) => ({ key: "check:", touched: true, report: fullReport(size, "name") });

test("the other side renders the same comment", () => {
  const [received] = readHandOver(writeHandOver([topic(2000)], shown));
  expect(renderReport(received.report, VIEW)).toBe(renderReport(topic(2000).report, VIEW));
});

test.each(["", "null", '{"version":2,"topics":[]}', '{"version":1}'])("refuses %j", (json) => {
  expect(() => readHandOver(json)).toThrow(Failure);
});

test("any one value replaced is refused, or still renders soundly", () => {
  const good = writeHandOver([topic(1)], shown);
  let values = 0;
  JSON.parse(good, (_, value) => ++values && value);
  let rendered = 0;
  for (let target = 1; target <= values; target++) {
    for (const bad of [") <img src=x> @octocat", null, -1, ["<img>"], { length: 1 }]) {
      let seen = 0;
      const json = JSON.stringify(JSON.parse(good, (_, value) => (++seen === target ? bad : value)));
      let topics = [];
      try {
        topics = readHandOver(json);
      } catch (error) {
        expect(error).toBeInstanceOf(Failure);
      }
      for (const { report } of topics) expectSoundMarkdown(renderReport(report, VIEW));
      rendered += topics.length;
    }
  }
  expect(rendered).toBeGreaterThan(20);
});
