import { randomBytes } from "node:crypto";
import { gunzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { OutputWriter } from "../../../src/output/output-writer.ts";
import { wholeLines } from "../../../src/output/whole-lines.ts";
import { check } from "../../support/property.ts";
import { byType, jsonArray, memorySinks } from "./support.ts";

const [A1, B2, A3] = ['{"type":"a","n":1}', '{"type":"b","n":2}', '{"type":"a","n":3}'];

async function written(settings, batches = [`${A1}\n${B2}\n`, `${A3}\n`]) {
  const sinks = memorySinks();
  const writer = new OutputWriter({ ...settings, open: sinks.open });
  for (const batch of batches) await writer.write(Buffer.from(batch));
  await writer.end();
  const decode = settings.gzip ? gunzipSync : (bytes) => bytes;
  return Object.fromEntries(Object.entries(sinks.ended).map(([name, bytes]) => [name, `${decode(bytes)}`]));
}

describe.each([false, true])("with gzip: %s", (gzip) => {
  test.each([
    ["NDJSON in one output", {}, { "": `${A1}\n${B2}\n${A3}\n` }],
    ["a router", { router: byType }, { a: `${A1}\n${A3}\n`, b: `${B2}\n` }],
    ["a format", { format: jsonArray }, { "": `[${A1},${B2},${A3}]` }],
    ["both", { router: byType, format: jsonArray }, { a: `[${A1},${A3}]`, b: `[${B2}]` }],
  ])("%s", async (_, settings, expected) => {
    expect(await written({ ...settings, gzip })).toEqual(expected);
  });

  test("with no events, only the fixed outputs are written", async () => {
    expect(await written({ gzip, format: jsonArray }, [])).toEqual({ "": "[]" });
    expect(await written({ gzip, router: byType }, [])).toEqual({});
  });

  test("a sink that fails stops the writer, and no output is completed", async () => {
    const sinks = memorySinks((name) => name === "b" && Promise.reject(new Error("disk full")));
    const writer = new OutputWriter({ gzip, router: byType, open: sinks.open });
    const onFailure = vi.fn();
    writer.start(onFailure);
    const line = (type) => JSON.stringify({ type, noise: randomBytes(300_000).toString("hex") });
    const writeForEver = async () => {
      for (;;) await writer.write(Buffer.from(`${line("a")}\n${line("b")}\n`));
    };
    await expect(writeForEver()).rejects.toThrow("disk full");
    await expect(writer.end()).rejects.toThrow("disk full");
    await writer.abort();
    expect([sinks.ended, sinks.aborted.sort()]).toEqual([{}, ["a", "b"]]);
    expect(onFailure).toHaveBeenCalledOnce();
  });

  test("fail() ends a wait for a sink that never answers", async () => {
    const writer = new OutputWriter({ gzip, open: memorySinks(() => new Promise(() => {})).open });
    const writing = writer.write(Buffer.from(`${A1}\n`)).then(() => writer.end());
    setTimeout(() => writer.fail(new Error("stopped")), 20);
    await expect(writing).rejects.toThrow("stopped");
  });
});

test("wholeLines keeps every byte, and ends each batch at a newline", async () => {
  const chunks = fc.array(fc.string({ unit: fc.constantFrom("a", "é", "\n") }));
  await check(
    fc.asyncProperty(chunks, async (texts) => {
      const batches = [];
      for await (const batch of wholeLines(texts.map((text) => Buffer.from(text)))) batches.push(`${batch}`);
      expect(batches.join("")).toBe(texts.join(""));
      expect(batches.slice(0, -1).filter((batch) => !batch.endsWith("\n"))).toEqual([]);
      expect(batches).not.toContain("");
    }),
  );
});
