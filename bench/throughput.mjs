// The workloads, file to file and to plain objects, beside whichever peers are installed.
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { assertSame, fingerprint } from "./outputs.mjs";
import { here, race, works } from "./process.mjs";

export const WORKLOADS = { mobile: "mobile.ndjson.gz", orders: "orders.csv", clicks: "clicks.ndjson" };
const OUT = "out.ndjson";
const TOKEN = /^__ia__/;

/** The reference comes first. `differs` names the columns that peers/README.md explains. */
const PEERS = [
  { name: "python", needs: ["python3", "-c", "import mmh3"] },
  { name: "duckdb-ordered", needs: ["duckdb", "--version"], differs: TOKEN },
  { name: "duckdb", needs: ["duckdb", "--version"], differs: TOKEN, sum: "unordered" },
  { name: "python-tuned", needs: ["python3", "-c", "import mmh3, orjson"] },
  { name: "node", needs: ["node", "--version"], differs: /^user_id$/ },
  { name: "jq", needs: ["jq", "-n", "1 | abs"], differs: /^__ia__|^email$/ },
  {
    name: "miller",
    needs: ["mlr", "--version"],
    differs: /^__ia__|^url\.(query|port)|^properties\.(tags|coupon)|^(message_id|is_private|price|quantity)$/,
  },
];

export const eventmill = (config, input, ...flags) => commandOf(here("../dist"), config, input, ...flags);

const commandOf = (dist, config, input, ...flags) => [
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
  WORKLOADS[workload],
];

function setting({ dataDir, rounds }) {
  const manifest = JSON.parse(readFileSync(join(dataDir, "manifest.json"), "utf8"));
  const output = join(dataDir, OUT);
  // Deleting the last output takes the system a while, which is no contender's doing.
  return { manifest, output, options: { rounds, cwd: dataDir, before: () => rmSync(output, { force: true }) } };
}

/** Seconds and megabytes for each workload and contender. */
export async function fileToFile(settings) {
  const { manifest, output, options } = setting(settings);
  const wanted = PEERS.filter(({ name }) => !settings.peers || name === "python" || settings.peers.includes(name));
  const peers = wanted.filter(
    ({ name, needs }) => works(...needs) || console.log(`The ${name} peer is not installed.`),
  );
  if (peers[0]?.name !== "python") console.log("Without the python peer, outputs are compared with eventmill's.");
  const results = {};
  for (const [workload, input] of Object.entries(WORKLOADS)) {
    let exact;
    let lenient;
    const checker = (label, rules, isStrict) => async () => {
      exact ??= await fingerprint(output);
      if (lenient)
        assertSame(label, await fingerprint(output, { lenient: !isStrict }), isStrict ? exact : lenient, rules);
      lenient ??= await fingerprint(output, { lenient: true });
      if (exact.count !== manifest[input].unique)
        throw new Error(`${label}: ${exact.count} events, not ${manifest[input].unique}`);
    };
    const contenders = peers.map((peer) => ({
      name: peer.name,
      command: [here("peers/run-peer"), peer.name, workload, ".", OUT],
      check: checker(`${peer.name} on ${workload}`, peer, false),
    }));
    const ours = settings.builds.map(({ name, dist }) => ({
      name,
      command: commandOf(dist, workload, input, "-o", OUT),
      check: checker(`${name} on ${workload}`, {}, true),
    }));
    contenders.splice(peers[0]?.name === "python" ? 1 : 0, 0, ...ours);
    const before = () => {
      options.before();
      // Otherwise whoever comes after a pause may read from disk, and the next from the system's cache.
      works("cat", join(settings.dataDir, input));
    };
    results[workload] = await race(contenders, { ...options, before });
  }
  options.before();
  return results;
}

/** A `for await` over plain objects, against the node peer's loop without its writing. */
export async function toObjects(settings) {
  const { manifest, options } = setting(settings);
  const results = {};
  for (const [workload, input] of Object.entries(WORKLOADS)) {
    const check = ({ stdout }) => {
      if (Number(stdout) !== manifest[input].unique)
        throw new Error(`${workload}: ${stdout.trim()} objects, not ${manifest[input].unique}`);
    };
    const contenders = [
      ...settings.builds.map(({ name, dist }) => ({ name, command: probeOf(dist, "objects", workload), check })),
      { name: "node", command: [process.execPath, here("peers/node/peer.mjs"), workload, input], check },
    ].filter(({ name }) => name !== "node" || !settings.peers || settings.peers.includes(name));
    results[workload] = await race(contenders, options);
  }
  return results;
}

export async function wide(settings) {
  const { output, options } = setting(settings);
  let expected;
  const check = async () => {
    const found = await fingerprint(output);
    expected ??= found;
    assertSame("eventmill on wide", found, expected, { differs: TOKEN });
  };
  const contenders = [
    { name: "JSON.parse loop", command: [process.execPath, here("peers/node/wide.mjs"), "wide.ndjson", OUT], check },
    ...settings.builds.map(({ name, dist }) => ({
      name,
      command: commandOf(dist, "wide", "wide.ndjson", "-o", OUT),
      check,
    })),
  ];
  const results = await race(contenders, options);
  options.before();
  return { wide: results };
}

export async function druid(settings) {
  const { options } = setting(settings);
  const contenders = ["mobile", "druid"].map((name) => ({
    name,
    command: eventmill(name, WORKLOADS.mobile, "-o", OUT),
  }));
  const [mobile, expressions] = await race(contenders, options);
  options.before();
  return [
    { measure: "three Druid expressions and a filter", value: expressions.seconds.toFixed(2), unit: "s" },
    {
      measure: "their speed against the mobile workload's",
      value: (mobile.seconds / expressions.seconds).toFixed(2),
      unit: "×",
    },
  ];
}
