// Builds the playground's page into dist/playground/, with its samples and the licences of what it bundles.
import { cpSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { buildSync } from "esbuild";
import { tsImport } from "tsx/esm/api";

const OUT = "dist/playground";

const { SAMPLES } = await tsImport("../cli/playground/files/samples.ts", import.meta.url);
const { noticesOf } = await tsImport("./bundle/licences.ts", import.meta.url);

rmSync(OUT, { recursive: true, force: true });

const { metafile } = buildSync({
  entryPoints: [
    { in: "playground/main.tsx", out: "page" },
    { in: "playground/style.css", out: "page" },
  ],
  outdir: OUT,
  tsconfig: "playground/tsconfig.json",
  bundle: true,
  minify: true,
  format: "esm",
  // The first that have `light-dark()`.
  target: ["chrome123", "firefox120", "safari17.5"],
  legalComments: "none",
  metafile: true,
  logLevel: "warning",
});

const notices = noticesOf(Object.keys(metafile.inputs).map((path) => resolve(path)));
writeFileSync(join(OUT, "THIRD-PARTY-LICENSES.txt"), notices.sort().join("\n\n"));

for (const { folder, file } of SAMPLES) {
  for (const name of [file, "config"]) cpSync(join("examples", folder, name), join(OUT, "samples", folder, name));
}
