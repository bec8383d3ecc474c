// The rules of threads and statuses on an Azure Repos pull request, from Microsoft's description of the Git API, 7.1.
import { demand, refuse } from "./azure-devops-model.ts";
import type { Json, Route } from "./base.ts";

export const BUILD_SERVICE = "7d3a1c52-0b6e-4f19-a8d4-5e2f9c60b713";

interface Iteration {
  id: number;
  source: string;
  common: string;
  /** The files that differ from `common`. */
  changed: string[];
}

export interface Pull {
  id: number;
  iterations: Iteration[];
  target: string;
  /** Set once it is completed. */
  mergeCommit?: string;
  threads: Json[];
  statuses: Json[];
}

/** What the description leaves open, so that tests can try both. */
export interface ThreadRules {
  /** Whether a thread may only be on a changed file, or on no line at all. */
  refuses?: "unchanged files" | "lines";
  /** Whether answers give a thread's status as a number. */
  numericStatuses?: boolean;
}

const THREAD_STATUSES = ["unknown", "active", "fixed", "wontFix", "closed", "byDesign", "pending"];
const STATUS_STATES = ["notSet", "pending", "succeeded", "failed", "error", "notApplicable"];
const PAGE_OF_CHANGES = 2;

export const listOf = (value: unknown[]) => ({ json: { count: value.length, value } });

export function found<Item>(item: Item | undefined, what: string): Item {
  return item ?? refuse(404, "NotFoundException", `The requested ${what} was not found.`);
}

/** Stricter than the service, which ignores unknown fields: here a slip must show. */
export function only(body: Json, ...fields: string[]) {
  demand(body && typeof body === "object" && !Array.isArray(body), "The body must be a JSON object.");
  for (const key of Object.keys(body)) demand(fields.includes(key), `Unknown field ${key}.`);
}

const wrapped = ([name, $value]: [string, unknown]) => [name, { $type: "System.String", $value }];

function checkContent(content: unknown) {
  demand(typeof content === "string" && content !== "", "A comment needs content.");
  demand(content.length <= 150_000, "A comment holds at most 150000 characters.");
}

export function pullRequestApi(pulls: Pull[], rules: ThreadRules, fileAt: (commit: string, path: string) => string) {
  let ticks = 0;
  const now = () => new Date(Date.UTC(2026, 0, 1, 0, 0, ++ticks)).toISOString().replace("Z", "0000Z");
  const byId = <Item extends { id: number }>(items: Item[], id: string | number, what: string) =>
    found(
      items.find((item) => item.id === Number(id)),
      what,
    );
  const pull = (id: string | number) => byId(pulls, id, "pull request");
  const thread = (id: string, threadId: string) => byId(pull(id).threads, threadId, "thread");
  const shown = (item: Json) => ({
    ...item,
    properties: item.properties ? Object.fromEntries(Object.entries(item.properties).map(wrapped)) : null,
    status: rules.numericStatuses ? THREAD_STATUSES.indexOf(item.status) : item.status,
    isDeleted: item.comments.every(({ isDeleted }: Json) => isDeleted),
  });

  function addComment(to: Json, author: string, content: string, commentType = "text") {
    demand(to.comments.length < 500, "A thread holds at most 500 comments.");
    const time = now();
    const dates = { publishedDate: time, lastUpdatedDate: time, lastContentUpdatedDate: time };
    to.comments.push({ id: to.comments.length + 1, author: { id: author }, content, commentType, ...dates });
    return to.comments.at(-1);
  }

  function addThread(id: number, author: string, content: string, fields: Json = { status: "active" }) {
    const added = { id: 100 + pull(id).threads.length, comments: [], ...fields };
    addComment(added, author, content, fields.status ? "text" : "system");
    pull(id).threads.push(added);
    return added;
  }

  function editComment(comment: Json, content: string) {
    const time = now();
    return Object.assign(comment, { content, lastUpdatedDate: time, lastContentUpdatedDate: time });
  }

  function deleteComment(comment: Json) {
    Object.assign(comment, { isDeleted: true, content: undefined });
  }

  function checkPlace({ iterations }: Pull, { threadContext: place, pullRequestThreadContext: tracking }: Json) {
    only(place, "filePath", "rightFileStart", "rightFileEnd");
    demand(place.filePath.startsWith("/"), "filePath starts with a slash.");
    const number = tracking?.iterationContext.secondComparingIteration ?? iterations.length;
    const { changed, source } = byId(iterations, number, "iteration");
    const trackingId = changed.indexOf(place.filePath.slice(1)) + 1 || undefined;
    demand(tracking?.changeTrackingId === trackingId, "changeTrackingId must be that of the file.");
    demand(trackingId || rules.refuses !== "unchanged files", "The file is not part of the pull request.");
    const ends = [place.rightFileStart, place.rightFileEnd];
    if (ends.every((end) => end === undefined)) return;
    demand(rules.refuses !== "lines", "The line is not part of the pull request.");
    const lines = fileAt(source, place.filePath).split(/\r?\n/);
    for (const end of ends) {
      demand(end?.offset >= 1 && end.offset <= lines[end.line - 1]?.length + 1, "A position lies outside the file.");
    }
  }

  function ownComment(id: string, threadId: string, commentId: string) {
    const comment = byId<Json>(thread(id, threadId).comments, commentId, "comment");
    if (comment.isDeleted) refuse(404, "CommentNotFoundException", "The comment was deleted.");
    if (comment.author.id !== BUILD_SERVICE) refuse(403, "UnauthorizedAccessException", "Only its author may.");
    return comment;
  }

  const PULL = "/pullRequests/(\\d+)";
  // biome-ignore format: one route to a line reads as a table.
  const routes: Route[] = [
    [`GET ${PULL}`, (_, id) => ({ json: pullJson(pull(id)) })],
    [`GET ${PULL}/iterations`, (_, id) => listOf(pull(id).iterations.map(({ id, source, common }) => ({ id, sourceRefCommit: { commitId: source }, commonRefCommit: { commitId: common } })))],
    [`GET ${PULL}/iterations/(\\d+)/changes`, ({ query }, id, number) => {
      demand(Number(query.get("$top")) <= 2000, "$top is at most 2000.");
      const all = byId(pull(id).iterations, number, "iteration").changed.map((path, index) => ({ changeTrackingId: index + 1, item: { path: `/${path}` } }));
      const end = Number(query.get("$skip")) + PAGE_OF_CHANGES;
      return { json: { changeEntries: all.slice(end - PAGE_OF_CHANGES, end), ...(end < all.length && { nextSkip: end, nextTop: PAGE_OF_CHANGES }) } };
    }],
    [`GET ${PULL}/threads`, (_, id) => listOf(pull(id).threads.map(shown))],
    [`POST ${PULL}/threads`, ({ json }, id) => {
      only(json, "comments", "status", "properties", "threadContext", "pullRequestThreadContext");
      const { comments: [first], ...fields } = json;
      only(first, "parentCommentId", "commentType", "content");
      checkContent(first.content);
      demand(THREAD_STATUSES.includes(json.status), "Invalid status.");
      if (json.threadContext) checkPlace(pull(id), json);
      return { json: shown(addThread(Number(id), BUILD_SERVICE, first.content, fields)) };
    }],
    [`PATCH ${PULL}/threads/(\\d+)`, ({ json }, id, threadId) => {
      only(json, "status");
      demand(THREAD_STATUSES.includes(json.status), "Invalid status.");
      return { json: shown(Object.assign(thread(id, threadId), json)) };
    }],
    [`PATCH ${PULL}/threads/(\\d+)/comments/(\\d+)`, ({ json }, id, threadId, commentId) => {
      only(json, "content");
      checkContent(json.content);
      return { json: editComment(ownComment(id, threadId, commentId), json.content) };
    }],
    [`DELETE ${PULL}/threads/(\\d+)/comments/(\\d+)`, (_, id, threadId, commentId) => {
      deleteComment(ownComment(id, threadId, commentId));
      return {};
    }],
    [`GET ${PULL}/statuses`, (_, id) => listOf(pull(id).statuses)],
    [`POST ${PULL}/statuses`, ({ json }, id) => {
      only(json, "context", "state", "description", "targetUrl", "iterationId");
      demand(json.context?.name && STATUS_STATES.includes(json.state), "A status needs a name and a state.");
      byId(pull(id).iterations, json.iterationId, "iteration");
      pull(id).statuses.push({ ...json, id: pull(id).statuses.length + 1, createdBy: { id: BUILD_SERVICE } });
      return { json: pull(id).statuses.at(-1) };
    }],
  ];
  return { routes, addThread, addComment, editComment, deleteComment };
}

export function pullJson({ id, iterations, target, mergeCommit }: Pull) {
  return {
    pullRequestId: id,
    status: mergeCommit ? "completed" : "active",
    lastMergeSourceCommit: { commitId: iterations.at(-1)?.source },
    lastMergeTargetCommit: { commitId: target },
    lastMergeCommit: { commitId: mergeCommit },
  };
}
