// What a service that embeds the library pays: start-up, small runs, stalls and memory.
import { devNull } from "node:os";
import { join } from "node:path";
import { commandOf, probeOf } from "./commands.mjs";
import { completeData, INPUTS } from "./data.mjs";
import { here, measure, median, race } from "./process.mjs";

const row = (measure, value, unit) => ({ measure, value: Math.round(value), unit });

/** The builds take turns in each round. */
export async function latency({ dataDir, rounds, builds }) {
  const rowsOf = (what, values, unit) =>
    builds.map(({ name }, index) => row(index === 0 ? what : `the same, for ${name}`, values[index], unit));
  const probe = (name, workload) => {
    const round = () => builds.map(({ dist }) => Number(measure(probeOf(dist, name, workload), dataDir).stdout));
    const results = Array.from({ length: rounds }, round);
    return builds.map((_, index) => median(results.map((values) => values[index])));
  };
  const starts = [
    { name: "bare", command: [process.execPath, "-e", ""] },
    ...builds.map(({ name, dist }) => ({ name, command: [process.execPath, here("one-line.mjs"), dist] })),
  ];
  const [bare, ...ours] = await race(starts, { rounds: 7 * rounds });
  const overBare = ours.map(({ seconds }) => 1000 * (seconds - bare.seconds));
  return [
    ...rowsOf("importing eventmill and running one line, over bare node", overBare, "ms"),
    ...rowsOf("runs of a compiled config on ten events", probe("smallRuns", "mobile"), "a second"),
    ...rowsOf("longest event-loop stall, reading a file (mobile)", probe("stallOnFile", "mobile"), "ms"),
    ...rowsOf("longest event-loop stall, reading a Buffer (orders)", probe("stallOnBuffer", "orders"), "ms"),
  ];
}

/** Peak memory on the mobile workload, and on ten times as much of it. */
export function memory({ dataDir, events, builds }) {
  const largeDir = join(dataDir, "tenfold");
  const keys = completeData(largeDir, 10 * events, [INPUTS.mobile])[INPUTS.mobile].unique;
  const peak = (folder, ...flags) =>
    measure(commandOf(builds[0].dist, "mobile", INPUTS.mobile, "-o", devNull, ...flags), folder).megabytes;
  const [small, large, deduped] = [peak(dataDir, "--no-dedupe"), peak(largeDir, "--no-dedupe"), peak(largeDir)];
  return [
    row(`peak memory, ${events} events, no dedupe`, small, "MB"),
    row(`peak memory, ${10 * events} events, no dedupe`, large, "MB"),
    row(`peak memory, ${10 * events} events, with dedupe`, deduped, "MB"),
    row("memory for each dedupe key", ((deduped - large) * 2 ** 20) / keys, "bytes"),
  ];
}
