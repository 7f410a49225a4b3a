import type { GeoDatabase } from "../../src/lib/geoip/database.ts";
import { eventStep } from "../../src/step/declare.ts";
import { column, outputColumn, text } from "../../src/step/params.ts";
import { addressReader } from "../shared/addresses.ts";
import { FileLoader } from "../shared/file-loader.ts";
import { mapValue } from "../shared/map-text.ts";

const databases = new FileLoader("database", "bad_database", async (bytes) => {
  const { GeoDatabase } = await import("../../src/lib/geoip/database.ts");
  return new GeoDatabase(bytes);
});

export const geoip = eventStep({
  name: "geoip",
  summary:
    "Look an IP address up, for an object of `continent`, `country`, `country_code`, `region`, `city`, `latitude` " +
    "and `longitude`.",
  details:
    "Names are in English, and what the database lacks is null. An unknown address leaves the event as it is, so " +
    "without `output_column` the address then stays. Addresses are read as by `ip_mask`, and in a list the first is " +
    "used. The database is read before any input, and held in memory. See " +
    "[Privacy and enrichment](privacy.md#places).",
  params: {
    column: column("The column to read."),
    database: text(
      "A City or Country database in MMDB format: a name from the option `files`, or a path, which " +
        "`allowCode: false` refuses.",
    ),
    output_column: outputColumn(),
  },
  examples: [
    {
      params: { column: "ip", database: "examples/geoip/places.mmdb", output_column: "geo" },
      input: { ip: "203.0.113.77" },
      output: {
        ip: "203.0.113.77",
        geo: {
          continent: "Europe",
          country: "Germany",
          country_code: "DE",
          region: "Bavaria",
          city: "Munich",
          latitude: 48.1374,
          longitude: 11.5755,
        },
      },
    },
  ],
  build(params, step) {
    const file = step.file(params.database);
    const read = addressReader(step.handle, "it is not looked up");
    let database: GeoDatabase;
    const operation = mapValue(params, step, (value, row, input) => {
      const addresses = read(value, row, input);
      const place = addresses && database.locate(addresses[0]);
      if (place !== "foreign") return place;
      step.handle.warn(row, "no_place", "the database's record is not laid out as in a City or Country database");
      return undefined;
    });
    return databases.load(file).then((loaded) => {
      database = loaded;
      return operation;
    });
  },
});
