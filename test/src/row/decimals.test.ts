import { expect, test } from "vitest";
import { runPipeline } from "../../../api/index.ts";

test("a decimal is read as JSON.parse reads it, whatever its length and the place of its point", async () => {
  const texts = ["0.0", "-0.0", "0.1", "0.3", "1.10", "1e2", "1.5E-7", "0.0000000000001", "9999999999999.9"];
  for (let n = 1; n < 300; n++) {
    const digits = `${BigInt(n) * 7919n ** 5n}`.slice(0, 2 + (n % 17));
    for (let point = 1; point < Math.min(digits.length, 15); point++)
      texts.push(`${n % 2 ? "-" : ""}${digits.slice(0, point)}.${digits.slice(point)}`);
  }
  const input = texts.map((text) => `{"n":${text}}\n`).join("");
  const events = await runPipeline([["json_load"]], input, { dedupe: false }).toArray();
  expect(events.map(({ n }) => n)).toEqual(texts.map((text) => JSON.parse(text)));
});
