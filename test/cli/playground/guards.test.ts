import { once } from "node:events";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { request } from "node:http";
import { connect } from "node:net";
import { dirname, join } from "node:path";
import { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { expect, onTestFinished, test, vi } from "vitest";
import { Uploads } from "../../../cli/playground/files/uploads.ts";
import { startPlayground } from "../../support/playground.ts";

const ROUTES = [
  ["GET", "/"],
  ["GET", "/page.js"],
  ["GET", "/page.css"],
  ["POST", "/api/session"],
  ["PUT", "/api/upload"],
];

/** Unlike `fetch`, this sends any header and path as they are. It connects only to the playground. */
function begin({ url }, method, path, headers = {}) {
  return request({ host: "127.0.0.1", port: new URL(url).port, method, path, headers, agent: false });
}

async function ask(playground, method, path, headers = {}) {
  const [response] = await once(begin(playground, method, path, headers).end(method === "GET" ? "" : "{}"), "response");
  return { status: response.statusCode, headers: response.headers, body: await text(response) };
}

const uploadsOf = ({ temp }) => readdirSync(temp, { recursive: true }).filter((name) => name.includes("/"));

test("every route needs the token, and its own Host and Origin", async () => {
  const p = await startPlayground();
  const { search, port, origin } = new URL(p.url);
  const wrongTokens = ["", "?token=", search.slice(0, -1), `${search}0`, `${search.slice(0, -1)}x`, "?token=%ff%"];
  const foreign = [
    ...[`example.test:${port}`, `127.0.0.1.example.test:${port}`, "127.0.0.1", "localhost:1"].map((host) => ({ host })),
    ...["null", "", "http://example.test", "http://127.0.0.1:1", `https://127.0.0.1:${port}`].map((origin) => ({
      origin,
    })),
    { origin: `${origin}0` },
  ];
  const own = [{}, { origin }, { host: `localhost:${port}`, origin: `http://localhost:${port}` }];
  for (const [method, path] of ROUTES) {
    const statusOf = async (query, headers) => (await ask(p, method, path + query, headers)).status;
    for (const query of wrongTokens) expect(await statusOf(query, {}), path + query).toBe(403);
    for (const headers of foreign) expect(await statusOf(search, headers), JSON.stringify(headers)).toBe(403);
    expect(uploadsOf(p)).toEqual([]);
    for (const headers of own) expect(await statusOf(search, headers), path).toBe(200);
  }
  expect((await ask(p, "GET", "/")).body).toMatch(/^Open the whole address that "eventmill playground" printed/);
});

test.runIf(process.platform === "linux")("it listens on 127.0.0.1 only", async () => {
  const { url } = await startPlayground();
  const port = Number(new URL(url).port).toString(16).toUpperCase().padStart(4, "0");
  const listening = new RegExp(`\\w+(?=:${port} \\S+ 0A)`, "g");
  expect(readFileSync("/proc/net/tcp", "utf8").match(listening)).toEqual(["0100007F"]);
});

test("every response has the guarding headers, and the page a policy with new nonces", async () => {
  const p = await startPlayground();
  const { search } = new URL(p.url);
  for (const [method, path] of [...ROUTES, ["GET", "/nothing"]]) {
    for (const query of ["", search]) {
      expect((await ask(p, method, path + query)).headers).toMatchObject({
        "content-security-policy": expect.stringMatching(
          /^default-src 'none'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'/,
        ),
        "x-content-type-options": "nosniff",
        "referrer-policy": "no-referrer",
        "cache-control": "no-store",
      });
    }
  }
  const { headers, body } = await ask(p, "GET", `/${search}`);
  const policy = headers["content-security-policy"];
  expect(policy).toContain(`style-src 'nonce-${/name="csp-nonce" content="(\w+)"/.exec(body)[1]}';`);
  expect(policy).toContain(`script-src 'nonce-${/<script .* nonce="(\w+)"/.exec(body)[1]}';`);
  expect(policy).toContain("require-trusted-types-for 'script'");
  expect((await ask(p, "GET", `/${search}`)).headers["content-security-policy"]).not.toBe(policy);
});

test("no route takes a path from the page", async () => {
  const p = await startPlayground({ files: { "in.json": "{}\n", private: "{}\n" }, args: ["in.json"] });
  const { search } = new URL(p.url);
  for (const path of ["/../cli.js", "/%2e%2e/cli.js", "/samples/guide/config", "//page.js", "/api/constructor"])
    expect((await ask(p, "GET", path + search)).status, path).toBe(404);
  const config = '[["json_load"]]';
  for (const input of ["private", p.path("private"), "__proto__"])
    await expect(p.call("preview", { input, config, records: 1 })).rejects.toMatchObject({ code: "unknown_input" });
  await expect(p.call("draft", { input: { path: "private", name: "a" } })).rejects.toMatchObject({ status: 400 });
  await p.call("run", { input: "named", config, output: { events: "stray", rejects: "stray-rejects" } });

  const { id, name } = await p.upload("../..\\up/-a b\n\u202e.json", "{}\n");
  expect(name).toBe("-a b.json");
  expect(await p.call("save", { input: id, text: config, base: null })).toEqual({
    status: "saved",
    path: "a-b.config",
  });
  expect(p.list()).toEqual(["a-b.config", "in.json", "private"]);
});

test("a bad request gets its reason, and the server goes on", async () => {
  const p = await startPlayground();
  const sample = { input: "sample-guide", config: "[]", records: 1 };
  for (const [name, bad, message] of [
    ["open", null, "Bad request"],
    ["preview", { ...sample, records: 0.5 }, "Bad records"],
    ["preview", { ...sample, records: 1e9 }, "Bad records"],
    ["trace", { ...sample, record: { index: -1, line: 1 } }, "Bad record.index"],
    ["run", { ...sample, format: "../x" }, "Bad format"],
    ["save", { input: "sample-guide", text: "[]" }, "Bad base"],
    ["preview", { ...sample, config: " ".repeat(17e6) }, "more text than the playground takes"],
    ["save", { input: "sample-guide", text: " ".repeat(5e6), base: null }, "up to 4.0 MB"],
  ])
    await expect(p.call(name, bad)).rejects.toThrow(message);
  expect((await fetch(p.urlOf("/api/session"), { method: "POST", body: "{" })).status).toBe(400);
  expect((await fetch(p.urlOf("/api/session"))).status).toBe(405);
  expect((await fetch(p.url, { method: "DELETE" })).status).toBe(405);

  const { port, host, search } = new URL(p.url);
  const cutShort = `POST /api/open${search} HTTP/1.1\r\nHost: ${host}\r\nContent-Length: 99\r\n\r\n{`;
  for (const bytes of [
    "\0\xff\r\n\r\n",
    "GET / HTTP/1.0\r\n\r\n",
    `OPTIONS * HTTP/1.1\r\nHost: ${host}\r\n\r\n`,
    cutShort,
  ])
    await once(connect(Number(port), "127.0.0.1").end(bytes).resume(), "close");
  expect((await p.call("session")).inputs).toHaveLength(5);
  expect(p.printed.stderr).toBe("The playground is running. Press Ctrl-C to stop it.\n");
});

test("an upload is private, a huge one is refused with advice, and one that breaks off is removed", async () => {
  const p = await startPlayground();
  const path = `/api/upload${new URL(p.url).search}`;
  const { maxUploadBytes } = await p.call("session");
  const huge = begin(p, "PUT", path, { "content-length": maxUploadBytes + 1 });
  huge.on("error", () => {}).write("{}");
  const [response] = await once(huge, "response");
  expect(response.statusCode).toBe(413);
  expect(JSON.parse(await text(response)).error.message).toMatch(/up to 500.0 MB. Name the file on the command line/);
  huge.destroy();

  const broken = begin(p, "PUT", path);
  broken.on("error", () => {}).write("{}");
  await vi.waitUntil(() => uploadsOf(p).length === 1, { timeout: 20_000 });
  broken.destroy();
  await vi.waitUntil(() => uploadsOf(p).length === 0, { timeout: 20_000 });

  const dropped = await p.upload("a.json", "{}\n");
  expect(dropped).toMatchObject({ name: "a.json", kind: "dropped", bytes: 3 });
  expect((await p.call("session")).inputs.filter(({ kind }) => kind !== "sample")).toEqual([dropped]);
  const copy = join(p.temp, uploadsOf(p)[0]);
  expect([copy, dirname(copy)].map((each) => statSync(each).mode & 0o777)).toEqual([0o600, 0o700]);
});

test("uploads are bounded by the bytes that come, each and together", async () => {
  const uploads = new Uploads({ each: 10, all: 15 });
  onTestFinished(() => uploads.removeAll());
  const store = (...sizes) => uploads.store(Readable.from(sizes.map((size) => Buffer.alloc(size))), 0);
  await expect(store(6, 5)).rejects.toThrow("A dropped file may have up to 10 B.");
  const path = await store(6, 4);
  await expect(store(3, 3)).rejects.toThrow("up to 15 B together. Name the file on the command line");
  await store(5);
  expect(readdirSync(dirname(path))).toHaveLength(2);
});
