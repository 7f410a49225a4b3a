// Shipped as it is. host.cjs has Node itself load this file, so that its `import()` works where a sandbox's does not.
"use strict";

module.exports = (specifier) => import(/* webpackIgnore: true */ /* @vite-ignore */ specifier);
