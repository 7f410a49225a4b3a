// The command lines that run a build of eventmill.
import { join } from "node:path";
import { INPUTS } from "./data.mjs";
import { here } from "./process.mjs";

export const commandOf = (dist, config, input, ...flags) => [
  process.execPath,
  join(dist, "cli.js"),
  "-c",
  here(`configs/${config}.json`),
  "-i",
  input,
  ...flags,
];

export const probeOf = (dist, probe, workload) => [
  process.execPath,
  here("probes.mjs"),
  dist,
  probe,
  workload,
  INPUTS[workload],
];
