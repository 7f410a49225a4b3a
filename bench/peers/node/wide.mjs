// The wide workload as a hand-written JSON.parse and JSON.stringify loop. It makes no token and does not dedupe.
// usage: node wide.mjs INFILE OUTFILE
import { createReadStream, openSync, writeSync } from "node:fs";

const [infile, outfile] = process.argv.slice(2);
const CITIES = new Map([
  ["東京", "Tokyo"],
  ["Москва", "Moscow"],
]);
const ALLOWED = new Set(["München", "Kraków", "서울"]);

function transform(e) {
  e.seen = Date.parse(`${e.Seen}Z`) / 1000;
  e["geo.city"] = e.geo.city.toLowerCase();
  e["geo.zone"] = e.geo.zone;
  if (e.field_0) e.field_0 = e.field_0.toLowerCase();
  if (e.field_1) e.field_1 = e.field_1.replace(/\p{P}/gu, "");
  if (e.field_5) e.field_5 = e.field_5.split(" ");
  if (e.field_6) e.field_6 = e.field_6.replace(/[0-9]+/g, "#");
  e.route = [e.field_2, e.field_7, e.field_12].filter(Boolean).join(" → ");
  e.field_17 = CITIES.get(e.field_17) ?? e.field_17;
  if (e.field_22 && !ALLOWED.has(e.field_22)) e.field_22 = null;
  e.scaled = typeof e.field_3 === "number" ? e.field_3 * 2.5 : null;
  e.quarter = typeof e.field_4 === "number" ? e.field_4 / 4 : null;
  e.copy = e.поле_19;
  e.size = e.field_8 > 500000 ? "большой" : "малый";
  e.Seen = e.geo = e.field_50 = e.field_51 = e.field_52 = e.поле_59 = undefined;
  e.source = "wide";
  return e;
}

const out = openSync(outfile, "w");
let rest = "";
for await (const chunk of createReadStream(infile, { encoding: "utf8", highWaterMark: 1 << 18 })) {
  const lines = (rest + chunk).split("\n");
  rest = lines.pop();
  writeSync(out, lines.map((line) => `${JSON.stringify(transform(JSON.parse(line)))}\n`).join(""));
}
