import { spawn } from "node:child_process";
import { once } from "node:events";
import { request } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { expect, onTestFinished, test, vi } from "vitest";
import { createApp } from "./app.js";

const event = (number) => `{"ts": ${1709280000000 + number}, "email": "ana@example.com"}\n`;
const GZIP = { "content-encoding": "gzip", "content-type": "application/x-ndjson" };

async function post(url, body, headers = GZIP, signal = undefined) {
  const response = await fetch(`${url}/events`, { method: "POST", body, headers, signal });
  return { status: response.status, ...(await response.json()) };
}

async function serve(options = {}, hooks = {}) {
  const saved = [];
  const app = createApp({ save: async (events) => saved.push(...events), ...options });
  for (const [name, hook] of Object.entries(hooks)) app.addHook(name, hook);
  onTestFinished(() => {
    app.server.closeAllConnections();
    return app.close();
  });
  const url = await app.listen({ host: "127.0.0.1", port: 0 });
  return { app, url, saved, send: (text, signal) => post(url, gzipSync(text), GZIP, signal) };
}

test("saves clean events, and drops those of an earlier request", async () => {
  const { url, send, saved } = await serve();
  expect(await send(event(1) + event(2))).toEqual({ status: 200, saved: 2, duplicates: 0 });
  expect(await post(url, event(2) + event(3), {})).toEqual({ status: 200, saved: 1, duplicates: 1 });
  expect(saved.map(({ time }) => time)).toEqual([1, 2, 3].map((ms) => `2024-03-01T08:00:00.00${ms}000Z`));
  expect(saved[0].email).toBeTypeOf("number");
  expect(saved[0].ip).toBe("127.0.0.0");
  expect(await (await fetch(`${url}/stats`)).json()).toMatchObject({ emitted: 3, duplicates: 1 });
});

test("a retry that overlaps its original saves nothing twice", async () => {
  const save = vi.fn(() => sleep(100));
  const { send } = await serve({ save });
  await Promise.all([send(event(1)), send(event(1))]);
  expect(save.mock.calls.flat(2)).toHaveLength(1);
});

test("refuses a batch with a bad line, and takes it whole once it is mended", async () => {
  const { send, saved } = await serve();
  expect(await send(`${event(1)}{"ts": \n`)).toMatchObject({ status: 400, rejected: 1, rejects: [{ line: 2 }] });
  expect(saved).toEqual([]);
  expect(await send(event(1) + event(2))).toMatchObject({ status: 200, saved: 2 });
});

test.each([
  ["too large", event(1).repeat(100), {}, 413],
  ["too large when unzipped", gzipSync(event(1).repeat(100)), GZIP, 413],
  ["cut short", gzipSync(event(1)).subarray(0, -9), GZIP, 400],
  ["zipped without saying so", gzipSync(event(1)), {}, 400],
])("refuses a body that is %s", async (_, body, headers, status) => {
  const { url, saved } = await serve({ maxBytes: 1000 });
  expect(await post(url, body, headers)).toMatchObject({ status });
  expect(saved).toEqual([]);
});

test("a retry saves the batch that failed to save", async () => {
  const { send } = await serve({ save: vi.fn().mockRejectedValueOnce(new Error("the database is down")) });
  expect(await send(event(1))).toMatchObject({ status: 500 });
  expect(await send(event(1))).toEqual({ status: 200, saved: 1, duplicates: 0 });
});

test("a client that leaves during its upload saves nothing, and its retry saves everything", async () => {
  const { app, url, send, saved } = await serve();
  const upload = request(`${url}/events`, { method: "POST", headers: { "content-type": "text/plain" } });
  upload.on("error", () => {}).write(event(1));
  const [, response] = await once(app.server, "request");
  upload.destroy();
  await once(response, "close");
  expect(saved).toEqual([]);
  expect(await send(event(1))).toMatchObject({ saved: 1 });
});

test("a connection lost after the upload stops the run", async () => {
  const preHandler = vi.fn((_request, _reply, done) => done());
  preHandler.mockImplementationOnce(({ socket }, _reply, done) => {
    done();
    socket.destroy();
  });
  const onError = vi.fn((_request, _reply, _error, done) => done());
  const { send, saved } = await serve({}, { preHandler, onError });
  const batch = Array.from({ length: 5000 }, (_, number) => event(number)).join("");
  await expect(send(batch)).rejects.toThrow();
  await vi.waitFor(() => expect(onError).toHaveBeenCalled(), 30_000);
  expect(saved).toEqual([]);
  expect(await send(batch)).toMatchObject({ saved: 5000 });
});

test("a client that leaves during the save does not save twice by retrying", async () => {
  const leave = new AbortController();
  const save = vi.fn();
  const { app, send } = await serve({ save });
  const closed = once(app.server, "request").then(([, response]) => once(response, "close"));
  save.mockImplementationOnce(() => {
    leave.abort();
    return closed;
  });
  await expect(send(event(1), leave.signal)).rejects.toThrow();
  await closed;
  expect(await send(event(1))).toEqual({ status: 200, saved: 0, duplicates: 1 });
});

test("server.js prints what it saves, and stops when told to", async () => {
  const script = fileURLToPath(new URL("server.js", import.meta.url));
  const server = spawn(process.execPath, [script], { env: { ...process.env, PORT: "0" } });
  onTestFinished(() => server.kill());
  const [url] = /http:\S+/.exec(await once(server.stderr, "data"));
  await post(url, gzipSync(event(0)));
  expect(JSON.parse(await once(server.stdout, "data"))).toMatchObject({ time: "2024-03-01T08:00:00.000000Z" });
  server.kill();
  expect(await once(server, "exit")).toEqual([0, null]);
});
