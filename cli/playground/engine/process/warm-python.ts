import { type Batch, Interpreter } from "../../../../src/snippets/python/interpreter.ts";
import { supplyInterpreters } from "../../../../src/snippets/python/supply.ts";

/** A batch that takes this long may be endless. */
const SUSPECT_MS = 1000;
const NOTHING = { code: "pass", modules: [], isExpression: false };

/** From now on, configs share one Python, which takes seconds to start. It ends with this process. */
export function keepPythonWarm(): void {
  let current: WarmInterpreter | undefined;
  supplyInterpreters((command) => {
    current = current?.successor() ?? new WarmInterpreter(command);
    return current;
  });
}

/** A snippet can be stopped only by killing Python. So while one seems stuck, the next Python is started. */
class WarmInterpreter extends Interpreter {
  private spare: WarmInterpreter | undefined;
  /** A run was given up while its batch was suspect. */
  private isAbandoned = false;

  constructor(private readonly program: string | undefined) {
    super(program);
  }

  /** The interpreter for the next config. */
  successor(): WarmInterpreter {
    if (!this.isAbandoned || !this.spare) return this;
    void super.close();
    return this.spare;
  }

  override async run(batch: Batch): ReturnType<Interpreter["run"]> {
    let isSuspect = false;
    const timer = setTimeout(() => {
      isSuspect = true;
      if (this.spare) return;
      this.spare = new WarmInterpreter(this.program);
      this.spare.define(NOTHING).catch(() => {});
    }, SUSPECT_MS);
    try {
      return await super.run(batch);
    } finally {
      clearTimeout(timer);
      this.isAbandoned ||= isSuspect && batch.signal.aborted;
    }
  }

  override async close(): Promise<void> {}
}
