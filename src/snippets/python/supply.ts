import { Interpreter } from "./interpreter.ts";

type Supply = (command: string | undefined) => Interpreter;

let supply: Supply = (command) => new Interpreter(command);

/** The Python for a config that is being compiled. The config closes it. */
export function interpreterFor(command: string | undefined): Interpreter {
  return supply(command);
}

/** For a process that compiles config after config, and cannot wait for Python to start each time. */
export function supplyInterpreters(own: Supply): void {
  supply = own;
}
