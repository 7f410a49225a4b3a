#!/usr/bin/env node
import { EXIT } from "./exit.ts";
import { runProgram } from "./program.ts";
import { report } from "./terminal.ts";

/**
 * Node exits with 0 when it runs out of work, even if a promise, such as a user's step's, never settled. This reports
 * that as a failure.
 */
function reportStall(): void {
  report("error: the command stopped before it had finished: something that it was waiting for never answered.");
  process.exitCode = EXIT.failed;
}

process.once("beforeExit", reportStall);
runProgram(process.argv.slice(2)).finally(() => process.off("beforeExit", reportStall));
