#!/usr/bin/env node
// Writes the benchmark's inputs. Same arguments, same content (the gzip
// bytes also depend on Node's zlib). No dependencies.
//
//   node generate.mjs OUTDIR [events=1000000] [WORKLOAD]
//
// `events` counts records, duplicates included. About 2% of records are exact
// copies of an earlier one (half recent, half from anywhere earlier in the
// file), and about 3% hold non-ASCII text as raw UTF-8. The counts go to
// OUTDIR/manifest.json; `unique` is how many events a pipeline must emit.
// The wide workload has a tenth as many records, and no duplicates. With
// WORKLOAD, only that file is written, and the others stay in the manifest.
import { createWriteStream, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { createGzip } from "node:zlib";

const [outDir, countArg = "1000000", only] = process.argv.slice(2);
const events = Number(countArg);
if (!outDir || !Number.isSafeInteger(events) || events < 1) {
  console.error("usage: node generate.mjs OUTDIR [events=1000000] [WORKLOAD]");
  process.exit(2);
}

// sfc32, seeded per record, so any earlier record can be rebuilt from its index.
let a, b, c, d;
function u32() {
  const t = (((a + b) | 0) + d) | 0;
  d = (d + 1) | 0;
  a = b ^ (b >>> 9);
  b = (c + (c << 3)) | 0;
  c = (((c << 21) | (c >>> 11)) + t) | 0;
  return t >>> 0;
}
function seed(workload, index) {
  a = 0x9e3779b9 | 0;
  b = index | 0;
  c = workload;
  d = 1;
  for (let i = 0; i < 15; i++) u32();
}
const int = (n) => Math.floor((u32() / 2 ** 32) * n);
const chance = (p) => u32() / 2 ** 32 < p;
const pick = (list) => list[int(list.length)];
const pad = (n, width) => String(n).padStart(width, "0");
const hex8 = () => pad(u32().toString(16), 8);
const uuid = () => (hex8() + hex8() + hex8() + hex8()).replace(/(.{8})(.{4}).(.{3}).(.{3})/, "$1-$2-4$3-a$4-");
const spaced = (members) => `{${members.map(([key, item]) => `"${key}": ${JSON.stringify(item)}`).join(", ")}}`;

const FIRST =
  "Ada Ben Carla Dev Elyse Femi Grace Hugo Ines John Kim Lena Marco Nora Omar Priya Quinn Rosa Sam Todd".split(" ");
const LAST =
  "Adams Baker Chen Diaz Evans Fischer Gupta Hogan Ito Jackson Khan Lopez Moreau Novak Okafor Palmer Ryan Silva".split(
    " ",
  );
const DOMAINS = ["example.com", "example.org", "mail.example.net", "cool-tech.example"];
const CITIES = ["Redwood City", "Austin", "Leeds", "Toronto", "Berlin", "Lagos", "Pune", "Sydney", "Lyon", "Denver"];
const WIDE_CITIES = ["São Paulo", "München", "Kraków", "東京", "Москва", "İzmir", "서울", "Reykjavík 🌋"];
const WIDE_NAMES = ["Zoë Müller", "José Núñez", "山田 太郎", "Ольга Иванова", "Łukasz Żak", "Chloé 🌸"];
const WORDS = "red blue wool steel travel desk lamp boots jacket cable mug chair phone case kit mini pro outdoor".split(
  " ",
);
const email = () => `${pick(FIRST)[0]}${pick(LAST)}${int(1e6)}@${pick(DOMAINS)}`.toLowerCase();
// Time advances through the file, with up to an hour of clock skew per event.
const START = Date.UTC(2016, 8, 17);
const when = (index) => START + index * 2500 + int(3_600_000);

function mobile(index, wide) {
  return JSON.stringify({
    username: email(),
    client_timestamp: new Date(when(index)).toISOString(),
    event_name: pick(["send_message", "read_message", "delete_message", "react", "share", "open_thread"]),
    mobileversion: `0.${int(12)}.${int(10)}`,
    message_info: chance(0.01) ? "n/a" : `${1e7 + int(9e7)}/${chance(0.3)}`,
    session_id: hex8() + hex8(),
    os: pick(["ios", "android"]),
    city: pick(wide ? WIDE_CITIES : CITIES),
    duration_ms: int(60000),
  });
}

// The mobile events, each with its keys in an order of its own and spaces after separators.
function shuffled(index, wide) {
  const members = Object.entries(JSON.parse(mobile(index, wide)));
  for (let i = members.length - 1; i > 0; i--) {
    const j = int(i + 1);
    [members[i], members[j]] = [members[j], members[i]];
  }
  return spaced(members);
}

const ORDERS_HEADER = "Order ID,Order Date,customer,email,sku,product,price,quantity,status,card_last4,notes\n";
const csvField = (s) => (/[",\n]/.test(s) ? `"${s.replaceAll('"', '""')}"` : s);
function orders(index, wide) {
  const t = new Date(when(index)).toISOString();
  const note = int(100);
  return [
    `ORD-${1e7 + index}`,
    `${t.slice(5, 7)}/${t.slice(8, 10)}/${t.slice(0, 4)} ${t.slice(11, 19)}`,
    wide ? pick(WIDE_NAMES) : chance(0.1) ? `${pick(LAST)}, ${pick(FIRST)}` : `${pick(FIRST)} ${pick(LAST)}`,
    email(),
    `SKU-${hex8()}`,
    `${pick(WORDS)} ${pick(WORDS)}${chance(0.04) ? ` ${10 + int(30)}"` : ""}`,
    `${int(500)}.${pad(int(100), 2)}`,
    String(1 + int(12)),
    pick(["P", "S", "S", "D", "D", "D", "R", "C", "X"]),
    pad(int(1e4), 4),
    note < 1
      ? `Gate code ${int(1e5)}\nRing twice`
      : note < 4
        ? `Gift, card says "for ${pick(FIRST)}"`
        : note < 14
          ? `Leave at ${int(9999)} ${pick(LAST)} St, ${pick(CITIES)}`
          : note < 40
            ? `ref ${hex8()}`
            : "",
  ]
    .map(csvField)
    .join(",");
}

const AGENTS = [
  () => `Mozilla/5.0 (Windows NT 10.0; Win64; x64) Chrome/${100 + int(30)}.0.${int(7000)}.${int(200)} Safari/537.36`,
  () => `Mozilla/5.0 (iPhone; CPU iPhone OS ${14 + int(4)}_${int(7)} like Mac OS X) Mobile/15E${int(999)}`,
  () => `Mozilla/5.0 (X11; Linux x86_64; rv:${100 + int(30)}.0) Gecko/20100101 Firefox/${100 + int(30)}.0`,
];
// Segment-style events. Some lack the traits or the campaign, and a third are orders with a few products.
function nested(index, wide) {
  const isOrder = chance(0.35);
  const product = () => ({
    sku: `SKU-${hex8()}`,
    name: `${pick(WORDS)} ${pick(WORDS)}`,
    price: (1 + int(50_000)) / 100,
    quantity: `${1 + int(5)}`,
    supplier_cost: int(20_000) / 100,
  });
  const name = wide ? pick(WIDE_NAMES) : `${pick(FIRST)} ${pick(LAST)}`;
  const path = `/${pick(["pay", "product", "search"])}/${pick(WORDS)}/${int(1e7)}`;
  return JSON.stringify({
    type: isOrder ? "track" : pick(["track", "page"]),
    event: isOrder ? "Order Completed" : pick(["Product Viewed", "Cart Viewed", "Link Shared"]),
    messageId: uuid(),
    anonymousId: uuid(),
    timestamp: new Date(when(index)).toISOString(),
    context: {
      ip: `198.51.${int(256)}.${int(256)}`,
      userAgent: pick(AGENTS)(),
      locale: pick(["en-US", "en-GB", "de-DE", "pt-BR", "ja-JP"]),
      library: { name: "analytics.js", version: `4.${int(20)}.${int(10)}` },
      os: { name: pick(["iOS", "Android", "Windows", "macOS"]), version: `${10 + int(9)}.${int(8)}` },
      page: { path, title: `${pick(WORDS)} ${pick(WORDS)}`, referrer: `https://${pick(DOMAINS)}/` },
      campaign: chance(0.4) ? { source: pick(["News", "Search", "Social"]), name: `c${int(1e5)}` } : undefined,
      traits: chance(0.8) ? { email: email(), name, plan: pick(["free", "pro", "team"]) } : undefined,
    },
    properties: isOrder
      ? {
          order_id: `ORD-${1e7 + index}`,
          total: int(1e5) / 100,
          products: Array.from({ length: 1 + int(4) }, product),
        }
      : { position: `${int(50)}`, recipients: Array.from({ length: int(3) }, () => ({ email: email() })) },
  });
}

function clicks(index, wide) {
  // Written as text: a JavaScript number cannot hold the 10% of ids above 2^53.
  const id = chance(0.1) ? `${1e8 + int(8e8)}${pad(int(1e5), 5)}${pad(int(1e5), 5)}` : String(1 + int(2e9));
  const query = [`q=${pick(WORDS)}${pick(["+", "%20"])}${wide ? "caf%C3%A9" : pick(WORDS)}`, `sid=${hex8()}`];
  if (chance(0.7)) query.unshift(`utm_source=${pick(["news", "search", "social"])}`, `utm_campaign=c${int(1e5)}`);
  const host = pick(["www.example.com", "shop.example.com", "m.example.com", "app.example.org:8443"]);
  const path = `/${pick(["pay", "product", "product", "search", "dashboard"])}/${pick(WORDS)}/${int(1e7)}`;
  const rest = JSON.stringify({
    ts: when(index),
    event: pick(["PageView", "Click", "AddToCart", "SCROLL", "Form_Submit"]),
    url: `https://${host}${path}?${query.join("&")}${chance(0.1) ? `#s${int(50)}` : ""}`,
    context: {
      ip: `${pick(["192.0.2", "198.51.100", "203.0.113"])}.${int(256)}`,
      user_agent: pick(AGENTS)(),
      locale: pick(["en-US", "en-GB", "de-DE", "fr-FR", "ja-JP"]),
      screen: { width: 320 + int(2240), height: 480 + int(960) },
      geo: { city: pick(wide ? WIDE_CITIES : CITIES), lat: (int(18e5) - 9e5) / 1e4, lon: (int(36e5) - 18e5) / 1e4 },
    },
    properties: {
      label: chance(0.05) ? `Buy "${pick(WORDS)}"` : `${pick(WORDS)} ${pick(WORDS)}`,
      logged_in: chance(0.6),
      coupon: chance(0.8) ? null : hex8(),
      tags: Array.from({ length: int(4) }, () => pick(WORDS)),
    },
    trace: hex8() + hex8(),
  });
  return `{"event_id":"${uuid()}","user_id":${id},${rest.slice(1)}`;
}

const OFFSETS = Object.entries({ "+0000": 0, "-0700": -420, "-0400": -240, "+0200": 120, "+0530": 330 });
const ROBOTS = ["curl/8.5.0", "Mozilla/5.0 (compatible; ExampleBot/2.1; +https://bot.example.org/about)", "-"];
const TARGETS = [
  () => "/",
  () => `/product/${pick(WORDS)}/${int(1e7)}`,
  () => `/product/${pick(WORDS)}/${int(1e7)}?utm_source=${pick(["news", "social"])}&utm_campaign=c${int(1e5)}`,
  () => `/search?q=${pick(WORDS)}${pick(["+", "%20"])}${pick(WORDS)}&page=${1 + int(9)}`,
  () => `/static/${pick(WORDS)}.${hex8()}.${pick(["js", "css", "png", "woff2"])}`,
  () => `/api/v2/orders/${uuid()}`,
];
// The combined format of Apache and nginx.
function logs(index, wide) {
  const group = () => int(65536).toString(16);
  const client = chance(0.15)
    ? `2001:db8:${group()}:${group()}::${group()}`
    : `${pick(["192.0.2", "198.51.100", "203.0.113"])}.${int(256)}`;
  const user = chance(0.9) ? "-" : `${pick(FIRST)}${int(1e3)}`.toLowerCase();
  const [offset, minutes] = pick(OFFSETS);
  const [, day, month, year, clock] = new Date(when(index) + minutes * 60_000).toUTCString().split(" ");
  const method = chance(0.85) ? "GET" : pick(["POST", "POST", "HEAD", "PUT", "DELETE"]);
  const target = wide ? `/stores?city=${pick(WIDE_CITIES).replace(" ", "+")}` : pick(TARGETS)();
  const request = `${method} ${target} HTTP/${pick(["1.1", "1.1", "2.0"])}`;
  const status = chance(0.8) ? 200 : pick([204, 301, 302, 304, 304, 304, 403, 404, 404, 500, 502]);
  const bytes = status === 204 || status === 304 || method === "HEAD" ? 0 : 100 + int(10 ** (3 + int(4)));
  const referrer = chance(0.35) ? "-" : `https://${pick(["www", "shop", "m"])}.example.com${pick(TARGETS)()}`;
  const agent = chance(0.08) ? pick(ROBOTS) : pick(AGENTS)();
  const time = `${day}/${month}/${year}:${clock} ${offset}`;
  return `${client} - ${user} [${time}] "${request}" ${status} ${bytes} "${referrer}" "${agent}"`;
}

const PHRASES = [
  "東京の天気",
  "Привет, мир",
  "größer als",
  "ελληνικά",
  "서울 지하철",
  'say "größe"',
  "строка\nвторая",
  "C:\\данные",
  "🌋 火山",
];
const FIELDS = Array.from({ length: 200 }, (_, n) => (n % 10 === 9 ? `поле_${n}` : `field_${n}`));
// Unlike the others in every way that a fast path might lean on.
function wideRecord(index) {
  const value = (n) =>
    [pick(PHRASES), `${pick(PHRASES)} ${int(1e4)}`, pick(WIDE_CITIES), int(1e6), (1 + 2 * int(1e5)) / 8][n % 5];
  const members = [
    ["id", index],
    ["Seen", new Date(when(index)).toISOString().slice(0, 19)],
    ["geo", { city: pick(WIDE_CITIES), zone: int(9) }],
  ];
  for (const [n, name] of FIELDS.entries()) if (chance(0.85)) members.push([name, chance(0.03) ? null : value(n)]);
  for (let swaps = 0; swaps < 25; swaps++) {
    const [i, j] = [int(members.length), int(members.length)];
    [members[i], members[j]] = [members[j], members[i]];
  }
  const text = spaced(members);
  // Some writers escape everything outside ASCII.
  return chance(0.1) ? text.replace(/[^ -~]/g, (unit) => `\\u${pad(unit.charCodeAt(0).toString(16), 4)}`) : text;
}

function* chunks(workload, make, header, stats) {
  const { events } = stats;
  let text = header;
  for (let i = 0; i < events; i++) {
    let index = i;
    seed(workload, index);
    while (make !== wideRecord && index > 0 && chance(0.02)) {
      index -= 1 + int(chance(0.5) ? Math.min(index, 1000) : index);
      seed(workload, index);
    }
    const wide = chance(0.03);
    text += `${make(index, wide)}\n`;
    if (index === i) stats.unique++;
    if (wide || make === wideRecord) stats.nonAscii++;
    if (text.length >= 1 << 16 || i === events - 1) {
      const bytes = Buffer.from(text);
      stats.plainBytes += bytes.length;
      text = "";
      yield bytes;
    }
  }
}

mkdirSync(outDir, { recursive: true });
const manifestPath = join(outDir, "manifest.json");
const manifest = only && existsSync(manifestPath) ? JSON.parse(readFileSync(manifestPath, "utf8")) : {};
for (const [workload, file, make, header] of [
  [1, "mobile.ndjson.gz", mobile, ""],
  [2, "orders.csv", orders, ORDERS_HEADER],
  [3, "clicks.ndjson", clicks, ""],
  [4, "wide.ndjson", wideRecord, ""],
  [5, "logs.txt", logs, ""],
  [6, "nested.ndjson", nested, ""],
  [1, "shuffled.ndjson", shuffled, ""],
]) {
  if (only && !file.startsWith(only)) continue;
  const stats = {
    events: make === wideRecord ? Math.ceil(events / 10) : events,
    unique: 0,
    nonAscii: 0,
    plainBytes: 0,
  };
  manifest[file] = stats;
  await pipeline(
    Readable.from(chunks(workload, make, header, stats)),
    ...(file.endsWith(".gz") ? [createGzip()] : []),
    createWriteStream(join(outDir, file)),
  );
  console.log(file, JSON.stringify(stats));
}
writeFileSync(manifestPath, `${JSON.stringify(manifest, null, 2)}\n`);
