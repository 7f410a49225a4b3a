import { has, NEEDS } from "./needs.ts";

/** Vitest's global set-up. A full run refuses to start without all that the tests need; any other says what it skips. */
export default function reportSkipped() {
  const missing = Object.keys(NEEDS).filter((name) => !has(name));
  if (missing.length > 0 && process.env.EVENTMILL_TEST_ALL) throw new Error(`Missing: ${missing.join(", ")}`);
  return () => {
    for (const name of missing) console.log(`Tests that need ${name} are skipped. To run them: ${NEEDS[name].advice}`);
  };
}
