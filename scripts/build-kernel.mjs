// Compiles src/kernel/assembly twice: to WebAssembly with SIMD, and without SIMD to JavaScript, for hosts that lack it.
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";

const FOLDER = "src/kernel";
const WASM = `${FOLDER}/wasm.generated.ts`;
// Not TypeScript, which would read `a < b | c > (d)` as a call with a type argument.
const FALLBACK = `${FOLDER}/fallback.generated.js`;

const sources = readdirSync(`${FOLDER}/assembly`, { recursive: true })
  .filter((file) => file.endsWith(".ts"))
  .map((file) => `${FOLDER}/assembly/${file}`);
const digest = createHash("sha1");
for (const file of [...sources.sort(), `${FOLDER}/layout.ts`, `${FOLDER}/instructions.ts`, "scripts/build-kernel.mjs"])
  digest.update(readFileSync(file));
const banner = `// Written by scripts/build-kernel.mjs from sources ${digest.digest("hex")}.\n`;

async function compile(...flags) {
  const { default: asc } = await import("assemblyscript/asc");
  let binary;
  const options = [
    "-O3",
    "--runtime",
    "stub",
    "--noAssert",
    "--use",
    "abort=",
    "--initialMemory",
    "76",
    "-o",
    "kernel.wasm",
  ];
  const { error, stderr } = await asc.main([`${FOLDER}/assembly/index.ts`, ...options, ...flags], {
    writeFile: (_, contents) => {
      binary = contents;
    },
  });
  if (error) throw new Error(`${stderr}`);
  return binary;
}

async function toJavaScript(binary) {
  const { default: binaryen } = await import("assemblyscript/binaryen");
  const module = binaryen.readBinary(binary);
  module.setFeatures(binaryen.Features.All);
  const code = module.emitAsmjs();
  // Keep the factory and its helpers; drop the imports and the instance that follow the ES module convention.
  const factory = code.slice(0, code.indexOf("var retasmFunc")).replace(/^import .*$/gm, "");
  return `${factory}\nexport const instantiate = asmFunc;\n`;
}

const isFresh = (file) => existsSync(file) && readFileSync(file, "utf8").startsWith(banner);

if (!isFresh(WASM) || !isFresh(FALLBACK)) {
  const wasm = Buffer.from(await compile("--enable", "simd")).toString("base64");
  writeFileSync(WASM, `${banner}export const WASM_BASE64: string = "${wasm}";\n`);
  writeFileSync(FALLBACK.replace(/js$/, "d.ts"), `${banner}export function instantiate(imports: object): object;\n`);
  writeFileSync(FALLBACK, banner + (await toJavaScript(await compile("--disable", "nontrapping-f2i"))));
}
