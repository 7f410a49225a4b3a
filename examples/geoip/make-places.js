// Writes places.mmdb beside this file, or the file that is named. The networks are those set aside for documentation.
import { writeFileSync } from "node:fs";
import { cityRecord, writeMmdb } from "./write-mmdb.js";

const place = (continent, country, country_code, region, city, latitude, longitude) =>
  cityRecord({ continent, country, country_code, region, city, latitude, longitude });

const database = writeMmdb({
  "203.0.113.0/24": place("Europe", "Germany", "DE", "Bavaria", "Munich", 48.1374, 11.5755),
  "198.51.100.0/24": place("North America", "Canada", "CA", "Ontario", "Toronto", 43.6532, -79.3832),
  "2001:db8::/32": place("Asia", "Japan", "JP"),
});
writeFileSync(process.argv[2] ?? new URL("places.mmdb", import.meta.url), database);
