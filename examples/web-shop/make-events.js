// Writes events.ndjson.gz: two made-up days of a web shop, with the flaws of a real export. It is the same each time.
import { writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";

const VISITS = 520;
const FIRST_DAY = Date.UTC(2024, 2, 12);
const HOUR = 3_600_000;
const COUNTRIES = ["DE", "DE", "DE", "FR", "FR", "NL", "PL", "ES"];
const PRODUCTS = { kettle: 3490, teapot: 2250, mug: 890, grinder: 5900, filters: 450 };
const AGENTS = [
  "Mozilla/5.0 (iPhone; CPU iPhone OS 17_3 like Mac OS X) AppleWebKit/605.1.15 (KHTML, like Gecko) Version/17.3 Mobile/15E148 Safari/604.1",
  "Mozilla/5.0 (Linux; Android 14; Pixel 8) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/122.0.0.0 Mobile Safari/537.36",
  "Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/122.0.0.0 Safari/537.36",
  "Mozilla/5.0 (X11; Linux x86_64; rv:123.0) Gecko/20100101 Firefox/123.0",
];

let seed = 7;
function random() {
  seed = (seed * 48271) % 2147483647;
  return seed / 2147483647;
}
const below = (limit) => Math.floor(random() * limit);
const oneOf = (list) => list[below(list.length)];

function visit() {
  // Busiest in the afternoon.
  let ts = FIRST_DAY + below(2) * 24 * HOUR + Math.round((4 + 10 * (random() + random())) * HOUR);
  const id = 1 + below(300);
  const user = { email: `user${id}@example.com`, country: COUNTRIES[id % COUNTRIES.length] };
  const agent = AGENTS[id % AGENTS.length];
  const sku = oneOf(Object.keys(PRODUCTS));
  const count = 1 + below(3);
  const event = (name, path, more) => {
    ts += 5000 + below(90_000);
    return { ts, event: name, user, url: `https://shop.example.com${path}`, ...more, agent };
  };
  const order = { cents: count * PRODUCTS[sku], items: [{ sku, count }] };
  const funnel = [
    event("view", `/?utm_source=${oneOf(["mail", "search", "social"])}`),
    event("view", `/products/${sku}`),
    event("add_to_cart", `/products/${sku}`, { items: order.items }),
    event("purchase", "/checkout", order),
  ];
  return funnel.slice(0, 1 + below(4));
}

const heartbeats = Array.from({ length: 48 }, (_, hour) => ({ ts: FIRST_DAY + hour * HOUR, event: "heartbeat" }));
const events = [...Array.from({ length: VISITS }, visit).flat(), ...heartbeats].sort((a, b) => a.ts - b.ts);

const lines = events.flatMap((event, index) => {
  // The ids are too long for a double.
  const line = `{"id":${1767225600000000001n + BigInt(index)},${JSON.stringify(event).slice(1)}`;
  if (index % 450 === 449) return [line.slice(0, 70)];
  return random() < 0.02 ? [line, line] : [line];
});
writeFileSync(new URL("events.ndjson.gz", import.meta.url), gzipSync(`${lines.join("\n")}\n`, { level: 9 }));
