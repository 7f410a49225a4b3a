import { promisify } from "node:util";
import { createApp } from "./app.js";

const write = promisify(process.stdout.write).bind(process.stdout);
const app = createApp({
  save: (events) => write(events.map((event) => `${JSON.stringify(event)}\n`).join("")),
  logger: { level: "warn", stream: process.stderr },
});
console.error(`listening on ${await app.listen({ host: "127.0.0.1", port: Number(process.env.PORT ?? 3000) })}`);
process.once("SIGTERM", () => app.close());
