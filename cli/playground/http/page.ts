import { randomBytes } from "node:crypto";
import { readFile } from "node:fs/promises";
import type { ServerResponse } from "node:http";
import { builtPath } from "../files/built.ts";
import { Refusal } from "./answer.ts";
import { BASE_POLICY } from "./guard.ts";

const ASSET_TYPES = new Map([
  ["/page.js", "text/javascript; charset=utf-8"],
  ["/page.css", "text/css; charset=utf-8"],
]);

const ICON = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><rect width="16" height="16" rx="3" fill="#0b6b8a"/><path d="M4 5h8M4 8h5M4 11h8" stroke="#fff" stroke-width="1.6" stroke-linecap="round"/></svg>`;

/** Sends the page, its script or its style sheet. */
export async function sendPageFile(path: string, token: string, response: ServerResponse): Promise<void> {
  if (path === "/") return sendHtml(token, response);
  const type = ASSET_TYPES.get(path);
  if (type === undefined) throw new Refusal(404, "not_found", "The playground has no such page.");
  const content = await readFile(builtPath(path.slice(1)));
  response.writeHead(200, { "content-type": type }).end(content);
}

function sendHtml(token: string, response: ServerResponse): void {
  // The editor reads the styles' nonce from the page, so scripts have another.
  const [scriptNonce, styleNonce] = [randomBytes(16).toString("hex"), randomBytes(16).toString("hex")];
  const policy = [
    BASE_POLICY,
    `script-src 'nonce-${scriptNonce}'`,
    `style-src 'nonce-${styleNonce}'`,
    "connect-src 'self'",
    "img-src data:",
    "require-trusted-types-for 'script'",
    "trusted-types 'none'",
  ];
  response.writeHead(200, { "content-type": "text/html; charset=utf-8", "content-security-policy": policy.join("; ") });
  response.end(`<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <meta name="color-scheme" content="light dark">
    <meta name="csp-nonce" content="${styleNonce}">
    <title>eventmill playground</title>
    <link rel="icon" href="data:image/svg+xml,${encodeURIComponent(ICON)}">
    <link rel="stylesheet" href="/page.css?token=${token}" nonce="${styleNonce}">
    <script type="module" src="/page.js?token=${token}" nonce="${scriptNonce}"></script>
  </head>
  <body>
    <div id="app"></div>
    <noscript>The playground needs JavaScript.</noscript>
  </body>
</html>
`);
}
