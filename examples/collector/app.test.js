import { spawn } from "node:child_process";
import { createHmac } from "node:crypto";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { parseConfig, TOKEN } from "eventmill";
import { expect, onTestFinished, test, vi } from "vitest";
import { createCollector } from "./app.js";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const config = parseConfig(readFileSync(here("config"), "utf8"));
const places = here("../geoip/places.mmdb");
const shop = { name: "shop", writeKey: "w-shop", idKey: "the shop's key", config };
const news = {
  name: "news",
  writeKey: "w-news",
  idKey: "the paper's key",
  config: [...config, ["omit", { columns: [["properties", "items", "*", "price"]] }]],
};

const FIREFOX = "Mozilla/5.0 (Macintosh; Intel Mac OS X 10.15; rv:128.0) Gecko/20100101 Firefox/128.0";
const SENT_AT = "2026-03-01T08:00:00Z";
const keyed = ({ idKey }, text) => createHmac("sha256", idKey).update(text).digest("hex");
const track = (messageId, more) => ({ type: "track", messageId, ...more });
const bodyOf = (batch) => JSON.stringify({ batch, context: { library: { name: "web" } }, sentAt: SENT_AT }, null, 1);

/** The forwarded address is only a header's text: every request goes to the loopback server. */
async function post(url, { writeKey }, body, headers) {
  const response = await fetch(`${url}/v1/batch`, {
    method: "POST",
    body,
    headers: {
      authorization: `Bearer ${writeKey}`,
      "content-encoding": "gzip",
      "user-agent": FIREFOX,
      "x-forwarded-for": "203.0.113.77",
      ...headers,
    },
  });
  return { status: response.status, ...(await response.json()) };
}

async function serve({ beforeSave, ...options } = {}) {
  const saved = [];
  const save = async (events) => {
    await beforeSave?.();
    saved.push(...events);
  };
  const app = await createCollector({ tenants: [shop, news], places, save, trustProxy: true, ...options });
  let handled = 0;
  app.addHook("preHandler", async () => {
    handled++;
  });
  onTestFinished(() => {
    app.server.closeAllConnections();
    return app.close();
  });
  const url = await app.listen({ host: "127.0.0.1", port: 0 });
  const send = (tenant, batch, headers) => post(url, tenant, gzipSync(bodyOf(batch)), headers);
  return { url, saved, send, handled: () => handled };
}

test("saves a nested event with its browser and country, a masked address and keyed ids", async () => {
  const { send, saved } = await serve();
  const traits = { email: "ana@example.com", phone: "555-0100", plan: "pro" };
  const properties = { note: "write to ana@example.com", total: 12.5 };
  const answer = await send(shop, [track("m1", { userId: "u7", traits, properties, context: { locale: "de-DE" } })]);
  expect(answer).toEqual({ status: 200, saved: 1, duplicates: 0, rejected: 0, rejects: [] });
  expect(saved).toEqual([
    {
      type: "track",
      messageId: "m1",
      tenant: "shop",
      sentAt: SENT_AT,
      userId: keyed(shop, "u7"),
      traits: { email: keyed(shop, "ana@example.com"), plan: "pro" },
      properties: { note: "write to [REDACTED]", total: 12.5 },
      context: {
        locale: "de-DE",
        library: { name: "web" },
        ip: "203.0.113.0",
        userAgent: FIREFOX,
        agent: expect.objectContaining({ browser: "Firefox", platform: "Mac OS X", is_bot: false }),
        geo: { continent: "Europe", country: "Germany", country_code: "DE", region: "Bavaria", city: "Munich" },
      },
      [TOKEN]: expect.any(String),
    },
  ]);
});

test("keeps tenants apart: their ids, keys and configs", async () => {
  const { send, saved } = await serve();
  const batch = [track("m1", { userId: "u7", properties: { items: [{ sku: "a", price: 3 }] } })];
  for (const tenant of [shop, news]) expect(await send(tenant, batch)).toMatchObject({ saved: 1 });
  expect(await send(news, [...batch, track("m2")])).toMatchObject({ saved: 1, duplicates: 1 });
  expect(saved.map(({ tenant, userId, properties }) => [tenant, userId, properties?.items])).toEqual([
    ["shop", keyed(shop, "u7"), [{ sku: "a", price: 3 }]],
    ["news", keyed(news, "u7"), [{ sku: "a" }]],
    ["news", undefined, undefined],
  ]);
});

test("a client cannot forge what the server adds", async () => {
  const { send, saved } = await serve();
  const forged = track("m1", { tenant: "news", context: { ip: "192.0.2.9", geo: { country: "Peru" } } });
  await send(shop, [forged], { "x-forwarded-for": "127.0.0.9" });
  expect(saved).toMatchObject([{ tenant: "shop", context: { ip: "127.0.0.0" } }]);
  expect(saved[0].context).not.toHaveProperty("geo");
});

test.each([
  ["runs code", ["code_snippet", { code: "line['n'] = 1" }]],
  ["reads a file that was not granted", ["geoip", { column: "ip", database: places }]],
  ["names a secret that was not granted", ["hmac", { column: "ip", secret: "PATH" }]],
])("refuses a tenant's config that %s", async (_, step) => {
  const tenants = [{ ...shop, config: [...config, step] }];
  await expect(createCollector({ tenants, places })).rejects.toMatchObject({
    diagnostics: [{ step: step[0] }],
  });
});

test("names the bad items, and saves the others", async () => {
  const { send, saved } = await serve();
  const answer = await send(shop, [track("m1"), { type: "track" }, "text", track("m2")]);
  expect(answer).toMatchObject({ status: 400, saved: 2, rejected: 2, rejects: [{ item: [1] }, { item: [2] }] });
  expect(saved.map(({ messageId }) => messageId)).toEqual(["m1", "m2"]);
  expect(await send(shop, [])).toMatchObject({ status: 200, saved: 0 });
});

test.each([
  ["succeeds", () => {}, { status: 200, saved: 2 }, { status: 200, saved: 1, duplicates: 2 }],
  ["fails", () => Promise.reject(new Error("down")), { status: 500 }, { status: 200, saved: 3, duplicates: 0 }],
])("a retry that overlaps an original which %s gives each event once", async (_, outcome, first, second) => {
  let finish;
  const held = new Promise((resolve) => {
    finish = resolve;
  });
  const beforeSave = vi.fn().mockImplementationOnce(() => held.then(outcome));
  const { send, saved, handled } = await serve({ beforeSave });
  const original = send(shop, [track("m1"), track("m2")]);
  await vi.waitFor(() => expect(beforeSave).toHaveBeenCalledOnce(), 60_000);
  const retry = send(shop, [track("m3"), track("m2"), track("m1")]);
  await vi.waitFor(() => expect(handled()).toBe(2), 60_000);
  // Another tenant's request goes all the way meanwhile, and so would the retry if it did not wait.
  expect(await send(news, [])).toMatchObject({ status: 200 });
  expect(saved).toEqual([]);
  finish();
  expect(await Promise.all([original, retry])).toMatchObject([first, second]);
  expect(saved.map(({ messageId }) => messageId).sort()).toEqual(["m1", "m2", "m3"]);
});

test.each([
  ["an unknown write key", { writeKey: "other" }, gzipSync(bodyOf([track("m1")])), 401],
  ["a body that is cut short", shop, gzipSync(bodyOf([track("m1")])).subarray(0, -9), 400],
  ["a body that is no JSON", shop, gzipSync("<html>"), 400],
  ["a body with no batch", shop, gzipSync(JSON.stringify(track("m1"))), 400],
  ["a body that is too large when unzipped", shop, gzipSync(bodyOf(Array(100).fill(track("m1")))), 413],
])("refuses %s", async (_, tenant, body, status) => {
  const { url, saved } = await serve({ maxBytes: 1000 });
  expect(await post(url, tenant, body)).toMatchObject({ status });
  expect(saved).toEqual([]);
});

test("server.js prints what it saves", async () => {
  const env = { ...process.env, PORT: "0", WRITE_KEY: shop.writeKey, ID_KEY: shop.idKey };
  const server = spawn(process.execPath, [here("server.js")], { env });
  onTestFinished(() => server.kill());
  const [url] = /http:\S+/.exec(await once(server.stderr, "data"));
  const printed = once(server.stdout, "data");
  await post(url, shop, gzipSync(bodyOf([track("m1", { userId: "u7" })])));
  expect(JSON.parse(await printed)).toMatchObject({ userId: keyed(shop, "u7"), context: { ip: "127.0.0.0" } });
});
