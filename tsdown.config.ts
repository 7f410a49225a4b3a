import { defineConfig } from "tsdown";

export default defineConfig({
  entry: {
    index: "api/index.ts",
    cli: "cli/main.ts",
    dialects: "dialects/index.ts",
    jobs: "jobs/index.ts",
    "jobs-thread": "jobs/work/thread.ts",
  },
  platform: "node",
  target: "node20",
  fixedExtension: false,
  dts: !process.env.SKIP_TYPES,
  logLevel: "warn",
});
