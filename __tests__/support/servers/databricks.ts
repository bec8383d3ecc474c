// A loopback Databricks workspace: sign-in, pipelines, jobs and a SQL warehouse.
import { Refusal, type Request, route, startServer } from "./base.ts";
import { type JobScript, jobsApi } from "./databricks-jobs.ts";
import { type PipelinesOptions, pipelinesApi, refuse } from "./databricks-pipelines.ts";
import { type SqlOptions, sqlApi, WAREHOUSE_ID } from "./databricks-sql.ts";
import { formOf, isToken, makeToken } from "./identity.ts";

export interface DatabricksOptions extends PipelinesOptions, SqlOptions {
  jobs?: JobScript[];
  /** Unity Catalog: the `[name, type]` of each column by a table's full name, or null if it may not be read. */
  catalog?: Record<string, [string, string][] | null>;
  /** What `/.well-known/databricks-config` gives; without it that is a 404. */
  metadata?: object;
  /** What the federation policy expects; the token endpoint by default. */
  audience?: string;
  /** Makes it a unified host, which issues tokens only under this account's path. */
  unifiedAccount?: string;
}

const DATABRICKS_PAT = "dapi-loopback-token";
export const OAUTH_CLIENT = { id: "sp-client", secret: "sp-client-secret" };

/** An event of a flow, with `[name, passed, failed, dataset]` for each expectation. */
export function flowEvent(flow: string, status: string, ...counts: [string, number, number, string?][]) {
  const expectations = counts.map(([name, passed_records, failed_records, dataset = flow]) => {
    return { name, dataset, passed_records, failed_records };
  });
  const flow_progress = { status, ...(counts.length > 0 && { data_quality: { expectations } }) };
  return { event_type: "flow_progress", origin: { flow_name: flow }, details: { flow_progress } };
}

export async function startDatabricks(options: DatabricksOptions = {}) {
  const { now = Date.now } = options;
  const { pipelines, routes: pipelineRoutes } = pipelinesApi(options);
  const { runs: jobRuns, routes: jobRoutes } = jobsApi(options.jobs ?? [], pipelines, now);
  const { tables, routes: sqlRoutes } = sqlApi(options);

  const issuer = options.unifiedAccount ? `/oidc/accounts/${options.unifiedAccount}` : "/oidc";
  const isTrusted = (token: string | null) =>
    isToken(token, "github", options.audience ?? `${server.url}/oidc/v1/token`, now()) ||
    isToken(token, "pipelines", "api://AzureADTokenExchange", now());

  function issueToken(request: Request) {
    const form = formOf(request);
    const { authorization } = request.headers;
    const isClient =
      form.get("grant_type") === "client_credentials" &&
      authorization === `Basic ${btoa(`${OAUTH_CLIENT.id}:${OAUTH_CLIENT.secret}`)}`;
    const isFederated =
      authorization === undefined &&
      form.get("grant_type") === "urn:ietf:params:oauth:grant-type:token-exchange" &&
      form.get("subject_token_type") === "urn:ietf:params:oauth:token-type:jwt" &&
      (form.get("client_id") ?? OAUTH_CLIENT.id) === OAUTH_CLIENT.id &&
      isTrusted(form.get("subject_token"));
    if (form.get("scope") !== "all-apis" || !(isClient || isFederated)) {
      throw new Refusal(401, { error: "invalid_client", error_description: "Client authentication failed" });
    }
    return { json: { access_token: makeToken("databricks", "all-apis", now() + 3600_000), expires_in: 3600 } };
  }

  function getTable(_: Request, name: string) {
    if (name.split(".").length !== 3) refuse(400, "INVALID_PARAMETER_VALUE", `Invalid full name: ${name}`);
    const listed = options.catalog?.[name.toLowerCase()];
    if (listed === undefined) refuse(404, "TABLE_DOES_NOT_EXIST", `Table '${name}' does not exist.`);
    if (listed === null) refuse(403, "PERMISSION_DENIED", `User does not have SELECT on Table '${name}'.`);
    // No order is promised, except through `position`.
    const columns = listed.map(([name, type_text], position) => ({ name, type_text, position })).reverse();
    return { json: { full_name: name, columns } };
  }

  function handle(request: Request) {
    if (request.path === `${issuer}/v1/token` && request.method === "POST") return issueToken(request);
    if (request.path === `${issuer}/.well-known/oauth-authorization-server`)
      return { json: { token_endpoint: `${server.url}${issuer}/v1/token` } };
    if (request.path === "/.well-known/databricks-config" && options.unifiedAccount)
      return {
        json: { oidc_endpoint: `${server.url}/oidc/accounts/{account_id}`, account_id: options.unifiedAccount },
      };
    if (request.path === "/.well-known/databricks-config")
      return options.metadata ? { json: options.metadata } : { status: 404 };
    const { authorization } = request.headers;
    const isSignedIn =
      authorization === `Bearer ${DATABRICKS_PAT}` ||
      isToken(authorization, "databricks", "all-apis", now()) ||
      isToken(authorization, "entra", "2ff814a6-3304-4ab8-85cb-cd0e6f879c1d", now());
    if (!isSignedIn) refuse(403, "PERMISSION_DENIED", `Invalid access token: ${authorization}`);
    if (request.path === "/api/2.0/preview/scim/v2/Me") return { json: { userName: "Deploy.Bot@example.com" } };
    return route(
      [...pipelineRoutes, ...jobRoutes, ...sqlRoutes, ["GET /api/2.1/unity-catalog/tables/([^/]+)", getTable]],
      request,
    );
  }

  const server = await startServer(handle);
  const env = { DATABRICKS_HOST: server.url, DATABRICKS_TOKEN: DATABRICKS_PAT, DATABRICKS_WAREHOUSE_ID: WAREHOUSE_ID };
  return { ...server, env, pipelines, jobRuns, tables };
}
