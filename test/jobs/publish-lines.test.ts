import { describe, expect, test } from "vitest";
import { openFolder } from "../../jobs/storage/index.ts";
import { publishLines } from "../../jobs/work/publish/lines.ts";
import { jsonArray } from "../src/output/support.ts";
import { workspace } from "./support.ts";

/** A job with one staged input, and a way to publish that input's chunks in a format that holds events back. */
function staged(gzip) {
  const w = workspace();
  const settings = { epoch: "epoch", dedupe: true };
  const record = { ...settings, id: "id", part: 1, state: "staged" };
  const ledger = { settings: async () => settings, read: async () => [record] };
  const job = { settings, ledger, folder: openFolder({ location: w.path("out"), options: {} }) };
  const name = gzip ? "a.json.gz" : "a.json";
  const publish = (...chunks) =>
    publishLines(
      job,
      record,
      name,
      () => ({ format: jsonArray, gzip }),
      async function* () {
        for (const chunk of chunks) yield Buffer.from(await chunk());
      },
    );
  return { w, publish, read: () => w.read(`out/${name}`) };
}

const chunks = (...texts) => texts.map((text) => () => text);

describe.each([false, true])("with gzip: %s", (gzip) => {
  test("a second try accepts the same content, however it is cut, and refuses other content", async () => {
    const { w, publish, read } = staged(gzip);
    await publish(...chunks('{"n":1}\n{"n"', ":2}\n"));
    await publish(...chunks("{", '"n":1}\n', '{"n":2}\n'));
    await expect(publish(...chunks('{"n":1}\n'))).rejects.toMatchObject({ code: "output_exists" });
    expect([read(), w.list("out/_tmp")]).toEqual(['[{"n":1},{"n":2}]', []]);
  });

  test("a staged copy that breaks off publishes nothing", async () => {
    const { w, publish } = staged(gzip);
    await expect(publish(...chunks('{"n":1}\n'), () => Promise.reject(new Error("lost")))).rejects.toThrow("lost");
    expect(w.list("out")).toEqual([]);
  });
});
