// What every loopback service shares: a request log, fault injection and a control endpoint for other processes.
import { createServer, type IncomingHttpHeaders, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";

// biome-ignore lint/suspicious/noExplicitAny: the servers check the shape of bodies themselves, as the services do.
export type Json = any;

export interface Request {
  method: string;
  /** Percent-decoded. */
  path: string;
  query: URLSearchParams;
  headers: IncomingHttpHeaders;
  text: string;
  /** Undefined unless the body is JSON. */
  json: Json;
  /** What was answered; 0 if the connection was dropped. */
  status: number;
}

export interface Reply {
  status?: number;
  headers?: Record<string, string>;
  json?: unknown;
  body?: string | Uint8Array;
}

export interface Fault {
  /** The first request to fail, counting from 1 those that match after the fault was added. */
  at?: number;
  /** A regular expression for `METHOD /path`; by default every request matches. */
  match?: string;
  /** How many matching requests in a row fail; 1 by default. */
  times?: number;
  /** With `after`, the request takes effect and only its answer is lost. */
  when?: "before" | "after";
  /** `reset` drops the connection, `cut` drops it halfway through the body, `hang` never answers. */
  reply: Reply | "reset" | "cut" | "hang";
}

interface Loopback {
  url: string;
  requests: Request[];
  fault(fault: Fault): void;
  clearFaults(): void;
  close(): Promise<void>;
}

/** The ways a request can go wrong, for a sweep: `server.fault({ at: n, ...fault })`. */
export const FAULTS: Record<string, Fault> = {
  "429": { reply: { status: 429, headers: { "retry-after": "0" }, json: { message: "Slow down." } } },
  "503": { reply: { status: 503, headers: { "retry-after": "0" }, body: "<html>Unavailable</html>" } },
  "500 after the write": { when: "after", reply: { status: 500, headers: { "retry-after": "0" }, body: "" } },
  "reset before the write": { reply: "reset" },
  "reset after the write": { when: "after", reply: "reset" },
  "half a body": { when: "after", reply: "cut" },
  "403": { reply: { status: 403, json: { message: "Forbidden." } } },
  "sign-in page": { reply: { status: 203, headers: { "content-type": "text/html" }, body: "<html>Sign in</html>" } },
};

/** Thrown by a handler to answer at once. */
export class Refusal extends Error {
  reply: Reply;
  constructor(status: number, json: unknown, headers: Record<string, string> = {}) {
    super(`HTTP ${status}`);
    this.reply = { status, json, headers };
  }
}

type Handler = (request: Request) => Reply | Promise<Reply>;
export type Route = [pattern: string, handle: (request: Request, ...parts: string[]) => Reply | Promise<Reply>];

/** Answers with the first route whose pattern matches the whole of `METHOD path`, ignoring case. */
export function route(routes: Route[], request: Request, path = request.path) {
  for (const [pattern, handle] of routes) {
    const found = new RegExp(`^${pattern}$`, "i").exec(`${request.method} ${path}`);
    if (found) return handle(request, ...found.slice(1));
  }
  throw new Refusal(404, { message: `No route for ${request.method} ${request.path}` });
}

async function readRequest(incoming: IncomingMessage): Promise<Request> {
  const chunks: Buffer[] = [];
  for await (const chunk of incoming) chunks.push(chunk);
  const text = Buffer.concat(chunks).toString("utf8");
  const url = new URL(`http://127.0.0.1${incoming.url}`);
  return {
    method: incoming.method ?? "GET",
    path: decodeURIComponent(url.pathname),
    query: url.searchParams,
    headers: incoming.headers,
    text,
    json: text && incoming.headers["content-type"]?.includes("json") ? JSON.parse(text) : undefined,
    status: 0,
  };
}

function send(outgoing: ServerResponse, reply: Reply, cut = false) {
  const isJson = reply.json !== undefined;
  const body = Buffer.from(isJson ? JSON.stringify(reply.json) : (reply.body ?? ""));
  if (cut && body.length === 0) return void outgoing.destroy();
  outgoing.writeHead(reply.status ?? 200, {
    ...(isJson && { "content-type": "application/json; charset=utf-8" }),
    "content-length": body.length,
    ...reply.headers,
  });
  if (cut) outgoing.write(body.subarray(0, body.length >> 1), () => outgoing.destroy());
  else outgoing.end(body);
}

/** `state` is what `GET /__control/state` shows; `POST /__control/fault` takes a Fault. Neither is logged. */
export async function startServer(handler: Handler, state: () => object = () => ({})): Promise<Loopback> {
  const requests: Request[] = [];
  let faults: { fault: Fault; seen: number }[] = [];
  const fault = (added: Fault) => void faults.push({ fault: added, seen: 0 });

  function faultFor(request: Request) {
    const due = faults.filter((armed) => {
      const { match = "", at = 1, times = 1 } = armed.fault;
      if (!new RegExp(match, "i").test(`${request.method} ${request.path}`)) return false;
      armed.seen += 1;
      return armed.seen >= at && armed.seen < at + times;
    });
    return due[0]?.fault;
  }

  async function answer(request: Request): Promise<Reply> {
    try {
      return await handler(request);
    } catch (error) {
      if (error instanceof Refusal) return error.reply;
      // Not a 5xx, which a client would retry, hiding the mistake.
      return { status: 418, json: { message: `The loopback server broke: ${(error as Error).stack}` } };
    }
  }

  function control(request: Request): Reply {
    if (request.path === "/__control/fault") fault(JSON.parse(request.text));
    const log = requests.map((entry) => ({ ...entry, query: Object.fromEntries(entry.query) }));
    return { json: { ...state(), requests: log } };
  }

  async function serve(incoming: IncomingMessage, outgoing: ServerResponse) {
    const request = await readRequest(incoming);
    if (request.path.startsWith("/__control/")) return send(outgoing, control(request));
    requests.push(request);
    const due = faultFor(request);
    const real = !due || due.when === "after" ? await answer(request) : {};
    const reply = due?.reply ?? real;
    if (reply === "reset") outgoing.destroy();
    else if (reply === "cut") send(outgoing, real, true);
    else if (reply !== "hang") {
      request.status = reply.status ?? 200;
      send(outgoing, reply);
    }
  }

  const server = createServer((incoming, outgoing) => {
    serve(incoming, outgoing).catch((error) => send(outgoing, { status: 400, json: { message: String(error) } }));
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    requests,
    fault,
    clearFaults: () => {
      faults = [];
    },
    close: () => {
      server.closeAllConnections();
      return new Promise((resolve) => server.close(() => resolve()));
    },
  };
}
