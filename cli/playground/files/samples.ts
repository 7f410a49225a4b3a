/** The examples that the page offers. The build copies each one's file and config from `examples/`. */
export const SAMPLES = [
  { folder: "web-shop", file: "events.ndjson.gz", description: "A shop's nested events, with duplicates and rejects" },
  { folder: "guide", file: "test.gz", description: "Gzipped JSON from a mobile app, with one duplicate" },
  { folder: "nginx-log", file: "access.log", description: "An nginx access log" },
  { folder: "german-csv", file: "bestellungen.csv", description: "A CSV of orders from a German spreadsheet" },
  { folder: "mobile-batches", file: "batches.ndjson.zst", description: "Batches of mobile events, in zstd" },
];
