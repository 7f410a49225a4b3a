// The entry point of a run's further threads.
import { workerData } from "node:worker_threads";
import { serveBatches } from "../src/run/threads/serve.ts";
import { compileRecipe } from "./compile-config.ts";

void serveBatches(workerData, compileRecipe);
