// Jest runs CommonJS in a VM of its own, with its own globals and no `import()`. These fit the build for that.
import type { Rolldown } from "tsdown";

const from = (module: string, ...names: string[]) => names.map((name) => [name, [module, name]]);

/** Taken from Node's modules, since fake timers replace these globals, and the jsdom environment lacks or changes them. */
export const NODE_GLOBALS: Record<string, [string, string]> = Object.fromEntries([
  ...from(
    "node:timers",
    "setTimeout",
    "clearTimeout",
    "setInterval",
    "clearInterval",
    "setImmediate",
    "clearImmediate",
  ),
  ...from("node:util", "TextDecoder", "TextEncoder"),
  ...from("node:url", "URL"),
]);

interface Span {
  start: number;
  end: number;
}

const HOST = 'require("./host.cjs")';
const PACKAGE_REQUIRE = /(?<=^(?:let|const) \w+ = )require\(("[^."][^"]*")\)/gm;

/** Has other packages loaded outside the VM. Each `require` and `import()` stays in place, for users' bundlers to see. */
export function loadsOutsideVm(): Rolldown.Plugin {
  return {
    name: "loads-outside-vm",
    renderChunk(chunk, { fileName }) {
      if (!fileName.endsWith(".cjs")) return null;
      const code = chunk.replace(PACKAGE_REQUIRE, (call, name) => `${HOST}.requireOutsideVm?.(${name}) ?? ${call}`);
      if (!code.includes("import(")) return code;
      return importsIn(this.parse(code)).reduceRight((text, { end, source }) => {
        const retry = `${HOST}.importOutsideVm(${code.slice(source.start, source.end)}, refusal)`;
        return `${text.slice(0, end)}.catch((refusal) => ${retry})${text.slice(end)}`;
      }, code);
    },
  };
}

function importsIn(node: unknown): (Span & { source: Span })[] {
  if (typeof node !== "object" || node === null) return [];
  if ("type" in node && node.type === "ImportExpression") return [node as never];
  return Object.values(node)
    .flatMap(importsIn)
    .sort((a, b) => a.end - b.end);
}
