import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { expect, test } from "vitest";

const LAYERS = ["cli", "jobs", "authoring", "api", "dialects", "steps", "conditions", "src"];

test.each(LAYERS)("%s imports only from itself and the layers below it", (layer) => {
  const allowed = LAYERS.slice(LAYERS.indexOf(layer));
  const sources = readdirSync(layer, { recursive: true }).filter((file) => file.endsWith(".ts"));
  const imports = sources.flatMap((file) =>
    [...readFileSync(join(layer, file), "utf8").matchAll(/(?:from |import\()"(\.[^"]+)"/g)].map(([, path]) => ({
      file,
      target: join(layer, dirname(file), path).split(sep)[0],
    })),
  );
  expect(imports.length).toBeGreaterThan(0);
  expect(imports.filter(({ target }) => !allowed.includes(target) && target !== "package.json")).toEqual([]);
});
