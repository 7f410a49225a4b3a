// The package's code is CommonJS, because only `require` loads a file both on demand and synchronously, in every Node
// and every bundler. These plugins keep it an ES module to its users, and fit for their ES module bundles.
import { chmodSync, readdirSync, readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { join } from "node:path";
import type { Rolldown } from "tsdown";

const RUNTIME_FOLDER = "scripts/bundle/runtime";
const HOST = "./host.cjs";
const REQUIRE = /\brequire\("([^"]+)"\)/g;
/** What the bundler writes in CommonJS for the URL of the current module. */
const IMPORT_META_URL = /require\("url"\)\.pathToFileURL\(__filename\)\.href/g;
const STRICT = '"use strict";\n';

/** Writes `NAME.js`, the ES module that users load, for each entry `NAME.cjs` that is named. */
export function esModuleEntries(names: readonly string[]): Rolldown.Plugin {
  return {
    name: "es-module-entries",
    generateBundle(_, bundle) {
      for (const name of names) {
        const { exports, code } = bundle[`${name}.cjs`] as Rolldown.OutputChunk;
        const shebang = /^#!.*\n/.exec(code)?.[0] ?? "";
        const file = `"./${name}.cjs"`;
        const source =
          exports.length > 0 ? `export { ${exports.join(", ")} } from ${file};\n` : shebang + starter(file);
        this.emitFile({ type: "asset", fileName: `${name}.js`, source });
      }
    },
    // npm makes a command executable when it installs one, but not in a linked clone that is built again.
    writeBundle({ dir = "" }) {
      for (const path of names.map((name) => join(dir, `${name}.js`)))
        if (readFileSync(path, "utf8").startsWith("#!")) chmodSync(path, 0o755);
    },
  };
}

/** Writes `NAME.d.ts` over `NAME.d.cts`, so that `import` and `require` see the same types, as they do the same classes. */
export function esModuleTypes(names: readonly string[]): Rolldown.Plugin {
  return {
    name: "es-module-types",
    generateBundle() {
      for (const name of names) {
        this.emitFile({ type: "asset", fileName: `${name}.d.ts`, source: `export * from "./${name}.cjs";\n` });
      }
    },
  };
}

/** Runs a program without `import`, for which Node would start its CommonJS lexer. The first branch is for bundlers. */
function starter(file: string): string {
  const nodeRequire = 'process.getBuiltinModule("node:module").createRequire(import.meta.url)';
  return `if (typeof require === "function") require(${file});\nelse ${nodeRequire}(${file});\nexport {};\n`;
}

/**
 * Rewrites what would fail in a user's ES module bundle, which has neither `require` nor `__filename`.
 * `esOnlyPackages` matches the dependencies that `require` cannot load before Node 22.12.
 */
export function safeInBundles(esOnlyPackages: RegExp): Rolldown.Plugin {
  return {
    name: "safe-in-bundles",
    renderChunk(code, chunk, _, { chunks }) {
      if (!chunk.fileName.endsWith(".cjs")) return null;
      let body = code
        .replace(IMPORT_META_URL, `require("${HOST}").urlOf(module)`)
        .replace(REQUIRE, (call, name) => (isBuiltin(name) ? `globalThis.process.getBuiltinModule("${name}")` : call));
      const packages = chunk.imports.filter((name) => !(name in chunks || name.startsWith(".") || isBuiltin(name)));
      if (packages.length === 0) return body;
      // Two statements, since Rollup would take `require(…).withRequire(…)` for a call without effects, and drop it.
      body = `const { withRequire } = require("${HOST}");\nwithRequire(() => {\n${body.replace(STRICT, "")}\n});\n`;
      const esOnly = packages.filter((name) => esOnlyPackages.test(name));
      if (esOnly.length === 0) return STRICT + body;
      if (chunk.isEntry || Object.values(chunks).some(({ imports }) => imports.includes(chunk.fileName))) {
        this.error(`${chunk.fileName} needs ${esOnly[0]}, which is only an ES module, so load it with import().`);
      }
      return STRICT + afterImporting(esOnly, body);
    },
    generateBundle() {
      for (const fileName of readdirSync(RUNTIME_FOLDER)) {
        this.emitFile({ type: "asset", fileName, source: readFileSync(join(RUNTIME_FOLDER, fileName)) });
      }
    },
  };
}

/** Makes a chunk give a promise of its exports, which the `import()` that asked for the chunk waits for. */
function afterImporting(packages: readonly string[], chunk: string): string {
  const imports = packages.map((name) => `import("${name}")`).join(", ");
  const body = chunk.replace(REQUIRE, (call, name) =>
    packages.includes(name) ? `importedPackages[${packages.indexOf(name)}]` : call,
  );
  return `module.exports = Promise.all([${imports}]).then((importedPackages) => {\n${body}return exports;\n});\n`;
}
