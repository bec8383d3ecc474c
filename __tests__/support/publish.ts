// A small project with every kind of check, events for it, and `publish` run in this process.

import { failureOf } from "../../src/action/failure.ts";
import { SUMMARY_BYTES } from "../../src/base/limits.ts";
import type { Shell } from "../../src/base/shell.ts";
import { commandResultOf } from "../../src/cli/commands/publish.ts";
import { gitHubDestinations } from "../../src/hosts/github/destinations.ts";
import { type PublishSurroundings, publishPorts } from "../../src/hosts/publish.ts";
import type { PublishOptions } from "../../src/options/publish.ts";
import type { Connections } from "../../src/publish/ports.ts";
import { runPublish } from "../../src/publish/publish.ts";
import { problemsOf } from "../../src/publish/report.ts";
import { logAnnotationsOf } from "../../src/report/publish/annotations.ts";
import { renderMarkdown } from "../../src/report/publish/markdown.ts";
import { outputsOf } from "../../src/report/publish/outputs.ts";
import { ExportedEvents } from "../../src/results/events/event-log.ts";
import { readResultFile } from "../../src/results/formats/read.ts";
import { testShell } from "./project.ts";
import type { Json } from "./servers/base.ts";
import { type Files, scratch } from "./workspace.ts";

export const SECRET_ROW = "ada@example.org";

export const TRIPS: Files = {
  "lhp.yaml": "name: taxis\n",
  "substitutions/dev.yaml": "dev:\n  catalog: cab\n",
  "rules/trips.yaml": `trip_id IS NOT NULL:
  action: fail
  name: has_trip
fare > 0:
  action: drop
  name: paid
tip < 100:
  action: warn
  name: modest_tip
`,
  "pipelines/trips.yaml": `pipeline: rides
flowgroup: trips
actions:
  - name: load_trips
    type: load
    readMode: stream
    source: { type: delta, catalog: "\${catalog}", schema: raw, table: trips }
    target: v_trips
  - name: screen_trips
    type: transform
    transform_type: data_quality
    readMode: stream
    source: v_trips
    target: v_screened
    expectations_file: rules/trips.yaml
  - name: write_trips
    type: write
    source: v_screened
    write_target: { type: streaming_table, catalog: "\${catalog}", schema: clean, table: trips }
`,
  "pipelines/tests.yaml": `pipeline: rides
flowgroup: tests
actions:
  - name: one_row_each
    type: test
    test_type: uniqueness
    source: \${catalog}.clean.trips
    columns: [trip_id]
    on_violation: fail
    test_id: T-1
  - name: has_driver
    type: test
    test_type: completeness
    source: \${catalog}.clean.trips
    required_columns: [driver]
    on_violation: warn
    test_id: T-2
`,
};

/** Failed records by expectation, each out of 100 rows, or `[passed, failed]`. */
type Tally = Record<string, number | [number, number]>;

export function quality(dataset: string, tally: Tally) {
  const expectations = Object.entries(tally).map(([name, counts]) => {
    const [passed_records, failed_records] = Array.isArray(counts) ? counts : [100 - counts, counts];
    return { name, dataset, passed_records, failed_records };
  });
  return { data_quality: { expectations } };
}

export function flow(name: string, status: string, progress: object = {}, error?: string): Json {
  return {
    event_type: "flow_progress",
    level: error ? "ERROR" : "INFO",
    origin: { flow_name: name.includes(".") ? name : `cab.clean.${name}` },
    details: { flow_progress: { status, ...progress } },
    ...(error && { error: { fatal: true, exceptions: [{ message: error }] } }),
  };
}

export function violation(name: string, expectations?: string): Json {
  const row = `'{"email":"${SECRET_ROW}"}'`;
  const rest = expectations
    ? ` Violated expectations: ${expectations}. Input data: ${row}. Output record: ${row}.`
    : "";
  const verbosity = expectations ? "ALL" : "NONE";
  const opening = `[EXPECTATION_VIOLATION.VERBOSITY_${verbosity}] Flow 'cab.clean.${name}' failed to meet the expectation.`;
  return flow(name, "FAILED", {}, opening + rest);
}

export function ended(state: string): Json {
  return { event_type: "update_progress", level: "INFO", details: { update_progress: { state } } };
}

export const rules = (tally: Tally = {}) => quality("v_screened", { has_trip: 0, paid: 0, modest_tip: 0, ...tally });
export const driverTest = (failed = 0) =>
  flow(
    "tmp_test_has_driver",
    "COMPLETED",
    quality("cab.clean.tmp_test_has_driver", { required_fields_complete: failed }),
  );
export const STREAM = [flow("f_trips", "RUNNING", rules()), flow("f_trips", "COMPLETED")];
export const TESTS = [flow("tmp_test_one_row_each", "COMPLETED"), driverTest()];
export const DONE = ended("COMPLETED");
export const FAILED = ended("FAILED");
export const CLEAN = [...STREAM, ...TESTS, DONE];
export const ALL_PASSED = {
  has_trip: "passed",
  paid: "passed",
  modest_tip: "passed",
  one_row_each: "passed",
  has_driver: "passed",
};

/** Gives events, oldest first, their ids and times, and returns them newest first as the API does. */
export function update(events: Json[], hour = 1, pipeline = "[dev bot] rides_pipeline"): Json[] {
  return events
    .map((event, index) => ({
      id: `${pipeline}-${hour}-${index}`,
      timestamp: new Date(Date.UTC(2030, 0, 1, hour, 0, index)).toISOString(),
      ...event,
      origin: { pipeline_name: pipeline, update_id: `u${hour}`, ...event.origin },
    }))
    .reverse();
}

export const exported = (...updates: Json[][]) => JSON.stringify({ events: updates.flat() });

interface Around extends PublishSurroundings {
  /** Stands in for the services that the options name. */
  readonly connections?: Connections;
}

/** Runs `publish` in the shell's folder, and gives all that either shell would show of it. */
export async function publishWith(shell: Shell, options: PublishOptions, { connections, ...around }: Around = {}) {
  const ports = publishPorts(options, shell, { repositoryRoot: shell.cwd, ...around });
  const github = around.github ? gitHubDestinations(around.github, options, shell.env) : [];
  const standIn = connections && { ...connections, destinations: [...connections.destinations, ...github] };
  const report = await runPublish(options, shell, standIn ? { ...ports, connect: async () => standIn } : ports);
  return {
    ...commandResultOf(report, options, shell),
    reason: failureOf(problemsOf(report)),
    outputs: outputsOf(report),
    annotations: logAnnotationsOf(report),
    markdown: (maxBytes = SUMMARY_BYTES) => renderMarkdown(report, maxBytes),
  };
}

export async function publishIn(root: string, options: PublishOptions, around: Around = {}, env = {}) {
  const result = await publishWith(testShell(root, env), options, around);
  const json: Json = JSON.parse(JSON.stringify(result.json()));
  const byName: Record<string, Json> = Object.fromEntries(json.results.map((found: Json) => [found.name, found]));
  const outcomes = Object.fromEntries(Object.entries(byName).map(([name, found]) => [name, found.outcome]));
  return { ...result, root, json, byName, outcomes };
}

/** Publishes the files under `out/`. */
export function publish(files: Files, options: PublishOptions = {}, around: Around = {}, env = {}) {
  return publishIn(scratch(files), { results: ["out/**"], ...options }, around, env);
}

export function publishFile(text: string, files: Files = {}, options: PublishOptions = {}) {
  return publish({ ...TRIPS, ...files, "out/events.json": text }, options);
}

export function publishEvents(events: Json[], files: Files = {}, options: PublishOptions = {}) {
  return publishFile(exported(update(events)), files, options);
}

/** Reads a result file that arrives in pieces of `size` bytes. */
export function read(content: string | Uint8Array | object, { showRows = false, size = 1 << 20 } = {}) {
  const bytes =
    content instanceof Uint8Array
      ? content
      : Buffer.from(typeof content === "string" ? content : JSON.stringify(content));
  const pieces = Array.from({ length: Math.ceil(bytes.length / size) }, (_, at) =>
    bytes.subarray(at * size, (at + 1) * size),
  );
  const reading = readResultFile(pieces, { showRows }, new ExportedEvents(showRows));
  return { ...reading, outcomes: reading.cases.map(({ outcome }) => outcome) };
}

export const suite = (cases: string, attributes = "") => `<testsuite name="s" ${attributes}>${cases}</testsuite>`;

export function failures(count: number, message = "wrong", attributes = (_: number) => "") {
  const one = (_: unknown, at: number) =>
    `<testcase name="t${at}" ${attributes(at)}><failure message="${message}"/></testcase>`;
  return suite(Array.from({ length: count }, one).join(""));
}

/** A Cobertura report; each file's string has a 1 or 0 for each of its lines. */
export function cobertura(files: Record<string, string>, root = "", source = "") {
  const classes = Object.entries(files).map(([name, hits]) => {
    const lines = `<lines>${[...hits].map((hit, at) => `<line number="${at + 1}" hits="${hit}"/>`).join("")}</lines>`;
    return `<class filename="${name}"><methods><method>${lines}</method></methods>${lines}</class>`;
  });
  return `<coverage line-rate="0.5" ${root}><sources><source>${source}</source></sources><packages>${classes.join("")}</packages></coverage>`;
}
