// A loopback Azure Repos with one repository, which real git serves, and the permissions of a Build Service.
import { createHash } from "node:crypto";
import { type Repository, uploadPack } from "../git.ts";
import { demand, refuse } from "./azure-devops-model.ts";
import {
  BUILD_SERVICE,
  found,
  listOf,
  only,
  type Pull,
  pullJson,
  pullRequestApi,
  type ThreadRules,
} from "./azure-repos-threads.ts";
import { type Json, type Request, type Route, route, startServer } from "./base.ts";
import { JOB_TOKEN } from "./identity.ts";

export interface AzureReposOptions extends ThreadRules {
  /** What the Build Service is allowed. */
  permissions?: string[];
  /** The only way in which the job's token is taken; by default both. */
  scheme?: "bearer" | "basic";
}

/** A commit that was pushed through the API. These stay apart from git's, as nothing fetches them. */
export interface Pushed {
  id: string;
  pusher: string;
  files: Record<string, string>;
}

const PROJECT = "Data Platform";
const NAME = "lakehouse";
const REPOSITORY_ID = "3f1b9a7e-6c2d-4e85-b0a1-9d4c7e2f5a68";
const NO_COMMIT = "0".repeat(40);

export async function startAzureRepos(origin: Repository, options: AzureReposOptions = {}) {
  const settings = { permissions: options.permissions ?? ["Read", "Contribute to pull requests", "Create branch"] };
  const pulls: Pull[] = [];
  /** Each branch's commits, oldest first. */
  const branches = new Map<string, Pushed[]>();
  const pushed = (id: string | null) => [...branches.values()].flat().find((commit) => commit.id === id);
  const fileAt = (commit: string, path: string) => `${origin.git("show", `${commit}:${path.slice(1)}`)}\n`;
  const { routes: pullRoutes, ...people } = pullRequestApi(pulls, options, fileAt);

  function gitOr404(...args: string[]) {
    try {
      return origin.git(...args);
    } catch {
      return refuse(404, "GitCommitDoesNotExistException", "TF401175: The commit does not exist.");
    }
  }

  function push(json: Json) {
    only(json, "refUpdates", "commits");
    const [[{ name, oldObjectId }], [{ comment, changes }]] = [json.refUpdates, json.commits];
    demand(/^refs\/heads\/[\w/-]+$/.test(name) && comment, "A push needs a valid branch and a comment.");
    const commits = branches.get(name) ?? [];
    if (oldObjectId !== (commits.at(-1)?.id ?? NO_COMMIT)) {
      refuse(409, "GitReferenceStaleException", `TF401028: The reference '${name}' has already been updated.`);
    }
    const files = { ...commits.at(-1)?.files };
    for (const { changeType, item, newContent } of changes) {
      demand(changeType === (item.path in files ? "edit" : "add"), `${item.path} cannot take the change.`);
      demand(newContent.contentType === "rawtext" && newContent.content.length < 25 * 2 ** 20, "Invalid content.");
      files[item.path] = newContent.content;
    }
    const id = createHash("sha1").update(JSON.stringify(json)).digest("hex");
    branches.set(name, [...commits, { id, pusher: BUILD_SERVICE, files }]);
    return { status: 201, json: { refUpdates: [{ name, oldObjectId, newObjectId: id }] } };
  }

  // biome-ignore format: one route to a line reads as a table.
  const gitRoutes: Route[] = [
    ["GET /refs", ({ query }) => listOf([...branches].filter(([name]) => name.startsWith(`refs/${query.get("filter")}`)).map(([name, commits]) => ({ name, objectId: commits.at(-1)?.id })))],
    ["POST /pushes", ({ json }) => push(json)],
    ["GET /items", ({ query }) => {
      demand(query.get("versionDescriptor.versionType") === "commit", "A version is a branch unless it says otherwise.");
      const content = found(pushed(query.get("versionDescriptor.version"))?.files[query.get("path") ?? ""], "item");
      return { json: { path: query.get("path"), ...(query.get("includeContent") === "true" && { content }) } };
    }],
    ["GET /commits/([0-9a-f]{40})", (_, commitId) => {
      const pusher = pushed(commitId)?.pusher;
      const parents = pusher ? [] : gitOr404("show", "--no-patch", "--format=%P", commitId).split(" ").filter(Boolean);
      return { json: { commitId, parents, push: { pushedBy: { id: pusher ?? "a-person" } } } };
    }],
    ["GET /commits/([0-9a-f]{40})/mergebases", ({ query }, id) => listOf([{ commitId: gitOr404("merge-base", id, query.get("otherCommitId") ?? "") }])],
    ["POST /pullrequestquery", ({ json }) => {
      const results = json.queries.map(({ type, items }: Json) => {
        demand(type === "lastMergeCommit", "Only this kind of query is served.");
        return Object.fromEntries(pulls.filter((pull) => items.includes(pull.mergeCommit)).map((pull) => [pull.mergeCommit, [pullJson(pull)]]));
      });
      return { json: { ...json, results } };
    }],
  ];

  function isSignedIn({ headers }: Request) {
    const [scheme = "", value = ""] = (headers.authorization ?? "").split(" ");
    const token = /^basic$/i.test(scheme) ? Buffer.from(value, "base64").toString().replace(/^.*?:/, "") : value;
    return token === JOB_TOKEN && scheme.toLowerCase() === (options.scheme ?? scheme.toLowerCase());
  }

  function checkPermission({ method }: Request, path: string) {
    if (!settings.permissions.includes("Read")) {
      refuse(404, "GitRepositoryNotFoundException", "TF401019: The Git repository does not exist, or is not yours.");
    }
    if (method === "GET" || path === "/pullrequestquery") return;
    const [needed, name] =
      path === "/pushes" ? ["Create branch", "CreateBranch"] : ["Contribute to pull requests", "PullRequestContribute"];
    if (settings.permissions.includes(needed)) return;
    refuse(403, "GitNeedsPermissionException", `TF401027: You need the Git '${name}' permission.`);
  }

  function handle(request: Request) {
    if (request.path.startsWith(`/acme/${PROJECT}/_git/${NAME}/`)) {
      return isSignedIn(request)
        ? uploadPack(origin, request)
        : { status: 401, headers: { "www-authenticate": "Basic" } };
    }
    if (!isSignedIn(request)) {
      if (request.method === "PATCH") refuse(401, "UnauthorizedRequestException", "TF400813: Not authorized.");
      return { status: 203, headers: { "content-type": "text/html" }, body: "<html><title>Sign In</title></html>" };
    }
    if (request.path === "/acme/_apis/connectionData") {
      return {
        json: { authenticatedUser: { id: BUILD_SERVICE, customDisplayName: `${PROJECT} Build Service (acme)` } },
      };
    }
    const prefix = `/acme/${PROJECT}/_apis/git/repositories/${REPOSITORY_ID}`;
    const path = found(request.path.startsWith(`${prefix}/`) ? request.path.slice(prefix.length) : undefined, "page");
    demand(request.query.get("api-version") === "7.1", "No api-version.");
    checkPermission(request, path);
    return route([...pullRoutes, ...gitRoutes], request, path);
  }

  const server = await startServer(handle);
  const webUrl = `${server.url}/acme/${encodeURIComponent(PROJECT)}/_git/${NAME}`;
  return {
    ...server,
    ...people,
    token: JOB_TOKEN,
    webUrl,
    /** The agent's variables that lead here. The pipeline lies in another project than the repository. */
    env: {
      TF_BUILD: "True",
      SYSTEM_COLLECTIONURI: `${server.url}/acme/`,
      SYSTEM_TEAMPROJECT: "Pipelines",
      BUILD_REPOSITORY_PROVIDER: "TfsGit",
      BUILD_REPOSITORY_ID: REPOSITORY_ID,
      BUILD_REPOSITORY_NAME: NAME,
      BUILD_REPOSITORY_URI: webUrl.replace("://", "://acme@"),
    },
    settings,
    pulls,
    branches,
  };
}
