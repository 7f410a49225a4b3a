// The folder of generated inputs.
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { here } from "./process.mjs";

export const INPUTS = {
  mobile: "mobile.ndjson.gz",
  orders: "orders.csv",
  clicks: "clicks.ndjson",
  logs: "logs.txt",
  nested: "nested.ndjson",
  wide: "wide.ndjson",
  shuffled: "shuffled.ndjson",
};

function manifestOf(folder) {
  const path = join(folder, "manifest.json");
  return existsSync(path) ? JSON.parse(readFileSync(path, "utf8")) : {};
}

/** Generates the inputs that the folder lacks, and gives the counts of each, by file name. */
export function completeData(folder, events, inputs = Object.values(INPUTS)) {
  const manifest = manifestOf(folder);
  const held = manifest[INPUTS.mobile]?.events ?? events;
  if (held !== events) throw new Error(`${folder} holds ${held} events, not ${events}: pass --events ${held}`);
  for (const input of inputs.filter((file) => !manifest[file] || !existsSync(join(folder, file))))
    execFileSync(process.execPath, [here("generate.mjs"), folder, `${events}`, input], { stdio: ["ignore", 2, 2] });
  return manifestOf(folder);
}
