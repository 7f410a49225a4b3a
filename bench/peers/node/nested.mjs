// The nested workload as a hand-written JSON.parse and JSON.stringify loop. It dedupes by id, and makes no token.
// usage: node nested.mjs INFILE OUTFILE
import { hash } from "node:crypto";
import { createReadStream, openSync, writeSync } from "node:fs";

const [infile, outfile] = process.argv.slice(2);
const anonymize = (text) => Number.parseInt(hash("sha1", text).slice(0, 13), 16);

// Setting a member to `undefined` leaves it out, and is quicker than `delete`.
function transform(e) {
  const { context, properties } = e;
  context.ip = undefined;
  e.device = { os: context.os.name.toLowerCase() };
  context.os.name = undefined;
  if (context.campaign) context.campaign.source = context.campaign.source.toLowerCase();
  if (context.traits) {
    context.traits.name = undefined;
    context.traits.email = anonymize(context.traits.email);
  }
  for (const recipient of properties.recipients ?? []) recipient.email = anonymize(recipient.email);
  for (const product of properties.products ?? []) {
    product.supplier_cost = undefined;
    product.quantity = Number(product.quantity);
  }
  if (properties.position !== undefined) properties.position = Number(properties.position);
  if (properties.total > 500) properties.tier = "high";
  return e;
}

const out = openSync(outfile, "w");
const seen = new Set();
let rest = "";
for await (const chunk of createReadStream(infile, { encoding: "utf8", highWaterMark: 1 << 18 })) {
  const lines = (rest + chunk).split("\n");
  rest = lines.pop();
  let text = "";
  for (const line of lines) {
    const event = JSON.parse(line);
    if (seen.has(event.messageId)) continue;
    seen.add(event.messageId);
    text += `${JSON.stringify(transform(event))}\n`;
  }
  writeSync(out, text);
}
