import { defineConfig } from "tsdown";
import { asciiOnly, builtinsWithoutImport, bundledLicences } from "./scripts/bundle-plugins.ts";

export default defineConfig({
  entry: {
    index: "api/index.ts",
    testing: "authoring/index.ts",
    cli: "cli/main.ts",
    dialects: "dialects/index.ts",
    jobs: "jobs/index.ts",
    "jobs-thread": "jobs/work/thread.ts",
  },
  platform: "node",
  target: "node20",
  fixedExtension: false,
  dts: !process.env.SKIP_TYPES,
  checks: { pluginTimings: false },
  deps: {
    onlyBundle: ["commander", "valibot", "@valibot/to-json-schema", "iconv-lite", "safer-buffer", "yauzl", "pend"],
  },
  plugins: [builtinsWithoutImport(), asciiOnly(/^(?:core|command)-.*\.js$/), bundledLicences()],
  banner: { dts: '/// <reference types="node" />' },
  outputOptions: {
    // Each file costs about a millisecond at start-up, so all that an entry always needs is one file.
    codeSplitting: {
      groups: [
        { name: "core", test: /api[\\/]index\.ts$/, priority: 2 },
        { name: "command", test: /cli[\\/](?:program|commands[\\/]run)\.ts$/, priority: 1 },
      ],
    },
  },
});
