import fc from "fast-check";
import { expect, vi } from "vitest";
import { compileConfig, compileOrThrow } from "../../../../api/compile-config.ts";
import { defineStep } from "../../../../api/index.ts";
import { PipelineRun } from "../../../../src/run/run.ts";
import { KernelPass } from "../../../../src/run/transform/kernel-pass.ts";
import { check, IS_FUZZING } from "../../../support/property.ts";
import { collect } from "../../../support/run.ts";

/** It has no kernel form, and reads back whatever the kernel has made. */
const steps = [defineStep({ name: "read_all", build: () => (row) => row.set("all", row.toObject()) })];

async function resultOf(config, text, consume, setup) {
  const rejects = [];
  const warnings = [];
  const run = new PipelineRun(
    config,
    text,
    {
      filename: 'a "name".é',
      fileDate: "2024-05-01",
      onReject: (reject) => rejects.push(reject),
      onWarning: (warning) => warnings.push(JSON.stringify(warning)),
    },
    setup,
  );
  const items = await consume(run);
  // The order of warnings from different steps is not promised.
  return {
    items,
    keys: items.map((item) => typeof item === "object" && Object.keys(item).join()),
    rejects,
    warnings: warnings.sort(),
    stats: run.stats,
  };
}

/** Checks that the kernel changes no result. Returns the share of the records that it ran. */
export async function expectSameAsRows(list, text) {
  const passes = vi.spyOn(KernelPass.prototype, "run");
  const lines = (run) => collect(run.lines());
  const objects = (run) => run.toArray();
  try {
    const whole = compileOrThrow(list, {});
    const followed = compileOrThrow([...list, ["read_all"]], { steps });
    for (const [config, consume] of [
      [whole, lines],
      [whole, objects],
      [followed, lines],
    ]) {
      // A run that is watched uses only rows.
      expect(await resultOf(config, text, consume)).toEqual(await resultOf(config, text, consume, { observer: {} }));
    }
    const written = passes.mock.contexts.filter((pass) => pass.writes);
    const count = written.reduce((sum, pass) => sum + pass.count, 0);
    return written.reduce((sum, pass) => sum + pass.count - pass.declined, 0) / Math.max(1, count);
  } finally {
    passes.mockRestore();
  }
}

/** Also fails if the kernel declines so much that the property says little. */
export async function checkForm(cases, numRuns) {
  const shares = [];
  const property = fc.asyncProperty(cases, async ([config, text]) => {
    const { diagnostics } = compileConfig(config, {});
    expect(diagnostics.filter(({ code }) => code.startsWith("unknown"))).toEqual([]);
    fc.pre(diagnostics.length === 0);
    shares.push(await expectSameAsRows(config, text));
  });
  await check(property, { numRuns });
  // With fresh seeds the share varies by chance.
  const least = IS_FUZZING ? 0.05 : 0.15;
  if (shares.length > 0) expect(shares.reduce((sum, share) => sum + share) / shares.length).toBeGreaterThan(least);
}
