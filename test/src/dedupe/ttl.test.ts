import { execFileSync } from "node:child_process";
import { afterEach, beforeEach, expect, onTestFinished, test, vi } from "vitest";
import { memoryStore } from "../../../api/index.ts";
import { ndjson, outcome } from "../../support/run.ts";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

async function send(dedupe, ...numbers) {
  const { events, warnings } = await outcome([["json_load"]], ndjson(numbers.map((n) => ({ n }))), { dedupe });
  return [...events.map(({ n }) => n), ...warnings.map(({ code }) => code)];
}

test.each([1000, "1s"])("with a ttl of %j, each key lasts that long, and at most a quarter longer", async (ttl) => {
  const dedupe = memoryStore({ ttl });
  const deliveries = new Map();
  for (let now = 0; now < 4000; now += 50, vi.advanceTimersByTime(50)) {
    const fresh = await send(dedupe, now, ...deliveries.keys());
    for (const [n, time] of deliveries) {
      if (now - time <= 1000) expect(fresh).not.toContain(n);
      if (now - time > 1250) expect(fresh).toContain(n);
    }
    expect(fresh).not.toContain("dedupe_forgets");
    for (const n of fresh) deliveries.set(n, now);
  }
});

test("a jump of the system's clock changes nothing", async () => {
  const dedupe = memoryStore({ ttl: "1h" });
  await send(dedupe, 1);
  vi.setSystemTime(Date.now() + 1e10);
  expect(await send(dedupe, 1)).toEqual([]);
  vi.setSystemTime(0);
  vi.advanceTimersByTime(3_600_001);
  expect(await send(dedupe, 1)).toEqual([1]);
});

test("a ttl may be longer than a timer can wait", async () => {
  const dedupe = memoryStore({ ttl: "60d" });
  await send(dedupe, 1);
  vi.advanceTimersByTime(59 * 86_400_000);
  expect(await send(dedupe, 1)).toEqual([]);
  vi.advanceTimersByTime(2 * 86_400_000);
  expect(vi.getTimerCount()).toBe(0);
});

test("maxKeys still holds, and warns once when it forgets a key early", async () => {
  const dedupe = memoryStore({ ttl: "1m", maxKeys: 3 });
  const seen = [];
  for (let n = 0; n < 20; n++, vi.advanceTimersByTime(n % 5 === 0 ? 16_000 : 0)) {
    seen.push(...(await send(dedupe, n)), ...(await send(dedupe, n, Math.max(0, n - 1), Math.max(0, n - 2))));
  }
  expect(seen.filter((each) => each !== "dedupe_forgets")).toEqual([...Array(20).keys()]);
  expect(seen.filter((each) => each === "dedupe_forgets")).toHaveLength(1);
  expect(await send(dedupe, 13)).toEqual([13]);
});

test("keys that have expired do not count towards maxKeys", async () => {
  const dedupe = memoryStore({ ttl: 100, maxKeys: 2 });
  for (let n = 0; n < 20; n++, vi.advanceTimersByTime(70)) expect(await send(dedupe, n)).toEqual([n]);
});

test("an idle store gives its memory back, and does not keep the process alive", () => {
  const script = `import { randomFillSync } from "node:crypto";
    import { setTimeout as sleep } from "node:timers/promises";
    import { memoryStore } from "${new URL("../../../dist/index.js", import.meta.url)}";
    const megabytes = () => (gc(), gc(), process.memoryUsage().arrayBuffers / 1e6);
    globalThis.stores = [memoryStore({ ttl: "7d" }), memoryStore({ ttl: 50 })];
    stores[0].add(Uint32Array.of(1, 2, 3));
    stores[1].add(randomFillSync(new Uint32Array(3e6)));
    const full = megabytes();
    await sleep(200);
    console.log(JSON.stringify([full, megabytes()]));`;
  const args = ["--expose-gc", "--input-type=module", "-e", script];
  const [full, idle] = JSON.parse(execFileSync(process.execPath, args, { encoding: "utf8", timeout: 20_000 }));
  expect(full).toBeGreaterThan(16);
  expect(idle).toBeLessThan(4);
});

test.each([
  ...[0, -1, "soon", "3600", null, false, Infinity, Number.NaN, {}, 5n].map((value) => ["ttl", value]),
  ...[true, 0, "30d"].map((value) => ["lease", value]),
])("a %s of %o is ignored, as in the first release, with a warning", async (name, value) => {
  const warn = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const dedupe = memoryStore({ [name]: value });
  expect(warn.mock.calls).toEqual([
    [expect.stringContaining(`ignores its ${name}`), { type: "EventmillWarning", code: "bad_option" }],
  ]);
  expect(await send(dedupe, 1)).toEqual([1]);
  vi.advanceTimersByTime(1e10);
  expect(await send(dedupe, 1)).toEqual([]);
});
