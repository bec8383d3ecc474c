import { describe, expect, test } from "vitest";
import { FILE, ORDERS, TOKENS } from "../fix/project.ts";
import { openAzurePullRequest } from "../support/azure-pull-request.ts";
import { openPullRequest } from "../support/pull-request.ts";
import { FAULTS } from "../support/servers/base.ts";
import { edited } from "../support/shop.ts";
import { under } from "./project.ts";

const PROJECT = { "lhp.yaml": "name: shop\n", ...TOKENS, [FILE]: ORDERS };
const MISSPELT = edited(ORDERS, "source: v_orders", "source: v_ordres");
const ON = { inputs: { suggestions: "true" } };
const blockOf = (body: string) => /^```suggestion\n(.*?)\n```$/ms.exec(body)?.[1];
const warnings = (run) => run.annotations.filter(({ name }) => name === "warning").map(({ message }) => message);

/** `suggestions` gives each one that can be applied, with the text that a click would make of the branch's file. */
async function onGitHub(files) {
  const pr = await openPullRequest(files);
  const { reviewComments, addReviewComment } = pr.github;
  const suggestions = () =>
    reviewComments
      .filter(({ body }) => blockOf(body) !== undefined)
      .map(({ path, body, line, start_line = line }) => {
        const lines = `${pr.origin.git("show", `feature:${path}`)}\n`.split("\n");
        return {
          path,
          body,
          applied: lines.toSpliced(start_line - 1, line - start_line + 1, blockOf(body)).join("\n"),
        };
      });
  return {
    ...pr,
    suggestions,
    server: pr.github,
    posting: "POST .*/reviews",
    reply: (body) => addReviewComment("someone", { ...reviewComments[0], body, in_reply_to_id: reviewComments[0].id }),
    deleteFirst: () => reviewComments.shift(),
    everything: () => JSON.stringify(reviewComments),
  };
}

async function onAzure(files) {
  const pr = await openAzurePullRequest(files);
  const threads = () => pr.lineThreads().filter(({ comments }) => blockOf(comments[0].content) !== undefined);
  const suggestions = () =>
    threads().map(({ comments: [{ content: body }], threadContext: { filePath, rightFileStart, rightFileEnd } }) => {
      const text = `${pr.origin.git("show", `feature:${filePath.slice(1)}`)}\n`;
      const at = ({ line, offset }) => text.split("\n", line - 1).join("\n").length + (line > 1 ? offset : offset - 1);
      return {
        path: filePath.slice(1),
        body,
        applied: text.slice(0, at(rightFileStart)) + blockOf(body) + text.slice(at(rightFileEnd)),
      };
    });
  return {
    ...pr,
    suggestions,
    server: pr.azure,
    posting: "POST .*/threads",
    reply: (text) => pr.reply(text, threads()[0]),
    deleteFirst: () => pr.azure.deleteComment(threads()[0].comments[0]),
    everything: () => JSON.stringify(pr.pull().threads),
  };
}

describe.each([
  ["GitHub", onGitHub],
  ["Azure Repos", onAzure],
])("%s", (_, open) => {
  test("a fix is suggested only on request, once, on the branch's own line, until it is made", async () => {
    const inFolder = (files) => under("lhp", files);
    const pr = await open(inFolder(PROJECT));
    pr.push(inFolder({ [FILE]: MISSPELT }));
    pr.advanceMain(inFolder({ [FILE]: `# Two lines\n# more\n${ORDERS}` }));
    await pr.check();
    expect(pr.suggestions()).toEqual([]);

    expect(warnings(await pr.check(ON))).toEqual([]);
    const expected = [
      { path: `lhp/${FILE}`, applied: ORDERS, body: expect.stringContaining("changes what the pipelines do") },
    ];
    expect(pr.suggestions()).toEqual(expected);
    const [{ body }] = pr.suggestions();
    pr.push({ "README.md": "More" });
    await pr.check({ inputs: { ...ON.inputs, env: "prod" } });
    await pr.check(ON);
    expect(pr.suggestions()).toEqual([{ ...expected[0], body }]);

    pr.reply("Good catch");
    pr.push(inFolder({ [FILE]: ORDERS }));
    await pr.check(ON);
    expect(pr.suggestions()).toEqual([]);
    expect(pr.everything()).toContain("Good catch");
  });

  test("a moved key, a split name and a flow's old name each apply cleanly, and an untouched line gets none", async () => {
    const named = (name) => ORDERS.replaceAll("orders", name);
    const cdc = `${named("moved")}      mode: cdc\n      cdc_config:\n        keys: [id]\n        sequence_by: at\n`;
    const reader = edited(named("reader"), "target: v_reader", "target: v_readers");
    const pr = await open({ ...PROJECT, "pipelines/reader.yaml": named("reader") });
    pr.push({
      [FILE]: edited(ORDERS, "write_orders", "store_orders"),
      "pipelines/moved.yaml": `${cdc}      scd_type: 2\n`,
      "pipelines/split.yaml": edited(
        named("split"),
        "catalog: ${catalog}\n      schema: clean",
        "database: ${catalog}.clean",
      ),
      // The finding, and its fix, are on the line that reads the view.
      "pipelines/reader.yaml": reader,
    });
    await pr.check(ON);
    expect(Object.fromEntries(pr.suggestions().map(({ path, applied }) => [path, applied]))).toEqual({
      [FILE]: ORDERS,
      "pipelines/moved.yaml": `${cdc}        scd_type: 2\n`,
      "pipelines/split.yaml": named("split"),
    });
  });

  test("there are five at a time, also after a lost answer, and the next comes when one is made or deleted", async () => {
    const file = (index, text = MISSPELT) => [
      `pipelines/a${index}.yaml`,
      text.replace(/(?<=ord(ers|res))$/gm, `_${index}`),
    ];
    const pr = await open(PROJECT);
    pr.push(Object.fromEntries([1, 2, 3, 4, 5, 6, 7].map((index) => file(index))));
    const quiet = { inputs: { ...ON.inputs, comment: "never" } };
    pr.server.fault({ ...FAULTS["500 after the write"], match: pr.posting });
    await pr.check(quiet);
    const numbers = () => pr.suggestions().map(({ path }) => Number(/\d/.exec(path)[0]));
    expect(numbers()).toEqual([1, 2, 3, 4, 5]);
    pr.push(Object.fromEntries([file(2, ORDERS)]));
    await pr.check(quiet);
    expect(numbers()).toEqual([1, 3, 4, 5, 6]);
    pr.deleteFirst();
    await pr.check(quiet);
    expect(numbers()).toEqual([3, 4, 5, 6, 7]);
  });

  test("a refusal is a warning, and a line with a password is never repeated", async () => {
    const pr = await open(PROJECT);
    const options = "      spark_conf: {fs.password: hunter2hunter2}\n";
    const secret = ORDERS.replaceAll("orders", "other").replace(
      / {4}write_target:.*/s,
      `    write_target: {type: streaming_table, database: a.b, table: other, ${options.trim()}}\n`,
    );
    pr.push({
      "pipelines/other.yaml": secret,
      [FILE]: edited(ORDERS, "catalog: ${catalog}\n      schema: clean", "database: ${catalog}.clean"),
    });
    const quiet = { inputs: { ...ON.inputs, comment: "never" } };
    pr.server.fault({ ...FAULTS["403"], match: pr.posting });
    const refused = await pr.check(quiet);
    expect(refused.status).toBe(0);
    expect(warnings(refused)).toContainEqual(expect.stringContaining("The suggested fixes could not be posted"));
    await pr.check(quiet);
    expect(pr.suggestions().map(({ path }) => path)).toEqual([FILE]);
    expect(pr.everything()).not.toContain("hunter2");
  });
});

test("GitHub: somebody else's copy of a marker counts for nothing, and a run for an old commit posts nothing", async () => {
  const pr = await onGitHub(PROJECT);
  pr.push({ [FILE]: MISSPELT });
  await pr.check(ON);
  for (const [posted] of [pr.github.reviews, pr.github.reviewComments]) posted.user = { login: "someone" };
  const old = { payload: pr.payload(), workspace: pr.checkout(pr.merge()).dir };
  pr.push({ "README.md": "More" });
  const late = await pr.check({ ...old, inputs: { ...ON.inputs, comment: "never" } });
  // The loopback refuses a review of an old commit, so only a warning would show an attempt.
  expect([warnings(late), pr.github.reviews.length]).toEqual([[], 1]);
  await pr.check(ON);
  expect(pr.github.reviewComments.map(({ user }) => user.login)).toEqual(["someone", "github-actions[bot]"]);
});

test("GitHub: a suggestion that a push has outdated is replaced", async () => {
  const pr = await onGitHub(PROJECT);
  pr.push({ [FILE]: MISSPELT });
  await pr.check(ON);
  const [first] = pr.github.reviewComments;
  first.lines = ["a line that a push has changed"];
  await pr.check(ON);
  expect(pr.github.reviewComments).toMatchObject([{ id: first.id + 1, body: first.body }]);
});
