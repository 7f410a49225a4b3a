// The other tools, and where their outputs may differ from the reference's. peers/README.md explains each difference.
import { here, works } from "./process.mjs";

export const TOKEN = /^__ia__/;
export const REFERENCE = "python";

const PEERS = [
  { name: REFERENCE, needs: ["python3", "-c", "import mmh3"] },
  {
    name: "clickhouse",
    needs: ["node", "-e", "require.resolve('chdb')"],
    differs: /^__ia__|^url\.query\/utm_|^(message_id|is_private)$/,
    sum: "unordered",
  },
  { name: "duckdb-ordered", needs: ["duckdb", "--version"], differs: TOKEN },
  { name: "duckdb", needs: ["duckdb", "--version"], differs: TOKEN, sum: "unordered" },
  { name: "python-tuned", needs: ["python3", "-c", "import mmh3, orjson"] },
  { name: "node", needs: ["node", "--version"], differs: /^user_id$/ },
  { name: "jq", needs: ["jq", "-n", "1 | abs"], differs: /^__ia__|^email$/, lacks: ["logs"] },
  {
    name: "miller",
    needs: ["mlr", "--version"],
    differs: /^__ia__|^url\.(query|port)|^properties\.(tags|coupon)|^(message_id|is_private|price|quantity)$/,
    lacks: ["logs"],
  },
];

export const PEER_NAMES = PEERS.map(({ name }) => name);

/** Those of the named peers that are installed. It says which are not. */
export const installedPeers = (names) =>
  PEERS.filter(({ name }) => names.includes(name)).filter(
    ({ name, needs }) => works(...needs) || console.log(`The ${name} peer is not installed.`),
  );

export const peerCommand = (name, workload, output) => [here("peers/run-peer"), name, workload, ".", output];
