// Builds dist/ by tsdown.config.ts. tsdown's own command would print a notice on Node 20 at every build.
import { build } from "tsdown";

await build({ logLevel: "warn" });
