import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { stringify } from "eventmill";
import { createCollector } from "./app.js";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const { WRITE_KEY, ID_KEY, PLACES = here("../geoip/places.mmdb"), PORT = 3000 } = process.env;
if (!WRITE_KEY || !ID_KEY) throw new Error("Set WRITE_KEY and ID_KEY.");

const app = await createCollector({
  tenants: [{ name: "shop", writeKey: WRITE_KEY, idKey: ID_KEY, config: readFileSync(here("config"), "utf8") }],
  places: PLACES,
  save: async (events) => console.log(events.map((event) => stringify(event)).join("\n")),
  logger: { level: "warn", stream: process.stderr },
});
console.error(`listening on ${await app.listen({ host: "127.0.0.1", port: Number(PORT) })}`);
