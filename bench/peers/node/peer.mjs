// The script a Node developer would write with popular packages.
// usage: TZ=UTC node peer.mjs WORKLOAD INFILE [OUTFILE]
import { createHash } from "node:crypto";
import { once } from "node:events";
import { createReadStream, createWriteStream } from "node:fs";
import { createRequire } from "node:module";
import { basename } from "node:path";
import { createInterface } from "node:readline";
import { createGunzip } from "node:zlib";

const require = createRequire(import.meta.url); // unlike import, honours NODE_PATH
const { parse: parseCsv } = require("csv-parse");
const { format } = require("date-fns/format");
const { parse } = require("date-fns/parse");
const { parseISO } = require("date-fns/parseISO");
const murmur = require("murmurhash3js-revisited");

// Without OUTFILE it makes the objects and writes nothing.
const [workload, infile, outfile] = process.argv.slice(2);
const iso = (date) => `${date.toISOString().slice(0, -1)}000Z`;

function flatten(value, prefix, into) {
  for (const key in value) {
    const v = value[key];
    if (v !== null && typeof v === "object" && !Array.isArray(v)) flatten(v, `${prefix}${key}.`, into);
    else into[prefix + key] = v;
  }
  return into;
}

const STATUS = { P: "pending", S: "shipped", D: "delivered", R: "returned", C: "cancelled" };
const COMBINED =
  /^(?<client>\S+) (?<ident>\S+) (?<user>\S+) \[(?<time>[^\]]+)\] "(?<method>\S+) (?<path>\S+) (?<protocol>[^"]+)" (?<status>\d{3}) (?<bytes>\d+|-) "(?<referrer>[^"]*)" "(?<agent>[^"]*)"$/;
const transform = {
  mobile({ client_timestamp, message_info, ...e }) {
    const date = parseISO(client_timestamp);
    e.timestamp = Number.isNaN(date.getTime()) ? client_timestamp : format(date, "yyyy-MM-dd HH:mm:ss.SSSSSS");
    e.source = "mobile";
    const match = /^(?:(\d*)\/([a-z]*)|.*)$/.exec(message_info);
    e.message_id = match[1] ?? null;
    e.is_private = match[2] ?? null;
    e.filename = basename(infile);
    return e;
  },
  orders({ "Order ID": id, "Order Date": when, card_last4, ...e }) {
    e.order_id = id;
    const date = parse(when, "MM/dd/yyyy HH:mm:ss", 0);
    e.timestamp = Number.isNaN(date.getTime()) ? when : iso(date);
    e.total = e.price * e.quantity;
    e.email = Number.parseInt(createHash("sha1").update(e.email).digest("hex").slice(0, 13), 16);
    e.status = STATUS[e.status] ?? e.status;
    return e;
  },
  clicks(event) {
    const url = new URL(event.url);
    event.url = {
      scheme: url.protocol.slice(0, -1),
      hostname: url.hostname,
      port: url.port ? Number(url.port) : null,
      path: url.pathname,
      fragment: url.hash.slice(1),
    };
    const e = flatten(event, "", {});
    const query = {};
    e["url.query"] = query;
    for (const [k, v] of url.searchParams) if (k === "utm_source" || k === "utm_campaign" || k === "q") query[k] = v;
    e.page = /^\/pay\/.*/.test(e["url.path"]) ? "pay" : "other";
    e.event = e.event.toLowerCase();
    e.ts = iso(new Date(e.ts));
    e.trace = e["context.ip"] = undefined;
    return e;
  },
  logs({ ...e }) {
    const date = parse(e.time, "dd/MMM/yyyy:HH:mm:ss xx", 0);
    if (!Number.isNaN(date.getTime())) e.time = iso(date);
    e.status = Number(e.status);
    if (e.bytes !== "-") e.bytes = Number(e.bytes);
    return e;
  },
}[workload];
const load = workload === "logs" ? (line) => COMBINED.exec(line).groups : JSON.parse;

let input = createReadStream(infile);
if (infile.endsWith(".gz")) input = input.pipe(createGunzip());
const csv = workload === "orders";
const source = csv
  ? input.pipe(parseCsv({ columns: true, raw: true }))
  : createInterface({ input, crlfDelay: Infinity });

const out = outfile && createWriteStream(outfile);
const seen = new Set();
let batch = "";
for await (const item of source) {
  const line = csv ? item.raw.replace(/\n$/, "") : item;
  const hex = murmur.x64.hash128(Buffer.from(line));
  const token = BigInt(`0x${hex.slice(24)}${hex.slice(0, 8)}`) >> 1n;
  if (seen.has(token)) continue;
  seen.add(token);
  const event = transform(csv ? item.record : load(line));
  if (!out) continue;
  const json = JSON.stringify(event);
  batch += `${json.slice(0, -1)},"__ia__unique__token__":${token}}\n`; // JSON.stringify refuses a BigInt
  if (batch.length > 65536) {
    if (!out.write(batch)) await once(out, "drain");
    batch = "";
  }
}
if (out) out.end(batch);
else console.log(seen.size);
