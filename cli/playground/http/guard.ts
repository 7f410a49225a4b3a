import { createHash, timingSafeEqual } from "node:crypto";
import type { IncomingMessage } from "node:http";
import { Refusal } from "./answer.ts";

/** Forbids everything. The page's own policy adds the little that it needs. */
export const BASE_POLICY = "default-src 'none'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

/** On every response. */
export const GUARD_HEADERS = {
  "content-security-policy": BASE_POLICY,
  "x-content-type-options": "nosniff",
  "referrer-policy": "no-referrer",
  "cache-control": "no-store",
  "cross-origin-opener-policy": "same-origin",
  "cross-origin-resource-policy": "same-origin",
};

/** Throws a `Refusal` unless the request has the token, and comes from the playground's page or from no page. */
export function admit(request: IncomingMessage, token: string): { path: string; query: URLSearchParams } {
  const { host = "", origin } = request.headers;
  const port = request.socket.localPort;
  // Any other name may be one that a foreign site has pointed at this machine.
  const ownHosts = ["127.0.0.1", "localhost"].map((name) => (port === 80 ? name : `${name}:${port}`));
  if (!ownHosts.includes(host)) {
    const message = `The playground answers only at ${ownHosts.join(" and ")}. If you forward its port, keep the number.`;
    throw new Refusal(403, "foreign_host", message);
  }
  if (origin !== undefined && origin !== `http://${host}`) {
    throw new Refusal(403, "foreign_origin", "The playground answers only its own page.");
  }
  const [path, ...search] = (request.url ?? "").split("?");
  const query = new URLSearchParams(search.join("?"));
  if (!timingSafeEqual(digestOf(query.get("token") ?? ""), digestOf(token))) {
    const message =
      'Open the whole address that "eventmill playground" printed, with its token. The token is new at each start.';
    throw new Refusal(403, "bad_token", message);
  }
  return { path, query };
}

/** Digests have one length, which `timingSafeEqual` needs. */
function digestOf(text: string): Buffer {
  return createHash("sha256").update(text).digest();
}
