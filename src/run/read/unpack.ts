import type { AfterUnpacking } from "../../sources/source.ts";
import type { BuiltStep } from "../../step/kinds.ts";
import { type ReadingContext, StepReading } from "../context.ts";
import type { ByteSource } from "./open-source.ts";

/** Passes a source through the unpack steps, of which there must be some. An archive gives several sources. */
export async function* unpack(
  source: ByteSource,
  [step, ...later]: readonly BuiltStep<"unpack">[],
  last: AfterUnpacking,
  run: ReadingContext,
): AsyncGenerator<ByteSource> {
  const reading = new StepReading(run, step, source.part.name);
  for await (const part of step.work(source.part, reading, later.length > 0 ? "unpack" : last)) {
    const unpacked = { ...source, name: part.name ?? source.name, part };
    if (later.length > 0) yield* unpack(unpacked, later, last, run);
    else yield unpacked;
  }
}
