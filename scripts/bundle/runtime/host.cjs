// Shipped as it is. It gives the package's CommonJS files what they lack in a user's bundle, or under Jest.
"use strict";

const { createRequire } = globalThis.process.getBuiltinModule("node:module");
const { pathToFileURL } = globalThis.process.getBuiltinModule("node:url");
const { runInThisContext } = globalThis.process.getBuiltinModule("node:vm");

// Only a file that Node itself has loaded has a name, so Node never reaches this `require` of an ES module.
const isBundled = module.filename === undefined;
const bundleUrl = isBundled ? require("./bundle-url.js").url : undefined;

/** Stands for `import.meta.url`. Like it, this is the bundle's URL in an ES module bundle, and undefined in others. */
function urlOf({ filename }) {
  return isBundled ? bundleUrl : pathToFileURL(filename).href;
}

/**
 * Loads packages that call `require("fs")` or the like. An ES module bundle has no `require`, and esbuild's stand-in
 * looks for a global one, so one is lent. `load` is synchronous, so the rest of the program never sees it.
 */
function withRequire(load) {
  if (bundleUrl === undefined || "require" in globalThis) return load();
  globalThis.require = createRequire(bundleUrl);
  try {
    return load();
  } finally {
    delete globalThis.require;
  }
}

/** Node's own `require`, where this file runs in a VM such as Jest's. What it loads sees Node's globals and real timers. */
const requireOutsideVm =
  isBundled || runInThisContext("Object") === Object
    ? undefined
    : runInThisContext("process").getBuiltinModule("node:module").createRequire(module.filename);

/** Jest refuses `import()` without a flag. */
function importOutsideVm(specifier, refusal) {
  if (!requireOutsideVm || !`${refusal?.code}`.startsWith("ERR_VM_DYNAMIC_IMPORT_CALLBACK_MISSING")) throw refusal;
  return requireOutsideVm("./import.cjs")(specifier);
}

module.exports = { importOutsideVm, requireOutsideVm, urlOf, withRequire };
