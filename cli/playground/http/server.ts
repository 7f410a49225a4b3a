import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import type { CallName, UploadReply } from "../../../playground/protocol/calls.ts";
import { EventmillError } from "../../../src/lib/errors.ts";
import { reasonOf } from "../../exit.ts";
import type { Calls } from "../calls.ts";
import { answer, answerError, type CallContext, Refusal } from "./answer.ts";
import { admit, GUARD_HEADERS } from "./guard.ts";
import { sendPageFile } from "./page.ts";
import { bodyOf, isCallName, readRequest } from "./requests.ts";

const HOST = "127.0.0.1";
const API = "/api/";

interface Routes {
  calls: Calls;
  upload(name: string, body: AsyncIterable<Buffer>, declaredBytes: number): Promise<UploadReply>;
}

/** Serves the page and its calls on loopback. The URL holds the token. */
export async function listen(wantedPort: number, routes: Routes): Promise<{ url: string; close(): void }> {
  const token = randomBytes(24).toString("hex");
  const server = createServer(async (request, response) => {
    try {
      for (const [name, value] of Object.entries(GUARD_HEADERS)) response.setHeader(name, value);
      const { path, query } = admit(request, token);
      if (path.startsWith(API)) await serveCall(path.slice(API.length), query, request, response, routes);
      else {
        requireMethod(request, response, "GET", "HEAD");
        await sendPageFile(path, token, response);
      }
    } catch (error) {
      answerError(response, error, request.url?.startsWith(API) ? "json" : "text");
    }
    // A browser reads no answer until it has sent its whole body.
    request.resume();
  });
  try {
    await once(server.listen(wantedPort, HOST), "listening");
  } catch (cause) {
    const reason = Object(cause).code === "EADDRINUSE" ? "another program is using it" : reasonOf(cause);
    const message = `cannot listen on port ${wantedPort}: ${reason}. Choose another, or leave out --port to get a free one.`;
    throw new EventmillError("port_unavailable", message, { cause });
  }
  // Failing to accept a connection, as when descriptors run out, must not end the server.
  server.on("error", () => {});
  const { port } = server.address() as AddressInfo;
  return { url: `http://${HOST}:${port}/?token=${token}`, close: () => server.close().closeAllConnections() };
}

async function serveCall(
  name: string,
  query: URLSearchParams,
  request: IncomingMessage,
  response: ServerResponse,
  { calls, upload }: Routes,
): Promise<void> {
  if (name === "upload") {
    requireMethod(request, response, "PUT");
    const declaredBytes = Number(request.headers["content-length"] ?? 0);
    return answer(response, () => upload(query.get("name") ?? "", bodyOf(request), declaredBytes));
  }
  if (!isCallName(name)) throw new Refusal(404, "not_found", "The playground has no such call.");
  requireMethod(request, response, "POST");
  return answer(response, (context) => perform(name, request, calls, context));
}

async function perform<Name extends CallName>(
  name: Name,
  request: IncomingMessage,
  calls: Calls,
  context: CallContext,
) {
  return calls[name](await readRequest(name, request), context);
}

function requireMethod({ method = "" }: IncomingMessage, response: ServerResponse, ...allowed: string[]): void {
  if (allowed.includes(method)) return;
  response.setHeader("allow", allowed.join(", "));
  throw new Refusal(405, "bad_method", `Use ${allowed[0]}.`);
}
