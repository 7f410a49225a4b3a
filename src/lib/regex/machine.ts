/** Does one thing to the machine, and gives the number of the next instruction, `FAIL` or `ACCEPT`. */
export type Instruction = (machine: Machine) => number;

export const FAIL = -1;
export const ACCEPT = -2;

/** 64 MB, which is what V8 allows its own backtracking. */
const LONGEST_STACK = 2 ** 24;

/** The state of one backtracking match. Its stacks are explicit, so long text cannot exhaust the call stack. */
export class Machine {
  at = 0;
  readonly registers: number[];
  /** For each untried branch: its instruction, the position, and the height of `undo`. */
  private readonly branches = new Stack();
  /** For each write: the register and its old value. */
  private readonly undo = new Stack();

  constructor(
    private readonly program: readonly Instruction[],
    registerCount: number,
    readonly text: string,
  ) {
    this.registers = new Array(registerCount).fill(-1);
  }

  /** Runs from an instruction to its first `ACCEPT`, which is final. On failure the registers are as they were. */
  run(entry: number, at: number): boolean {
    const { branches, undo, program } = this;
    const floor = branches.height;
    this.at = at;
    let next = this.branch(entry, FAIL);
    while (next !== ACCEPT) {
      if (next !== FAIL) next = program[next](this);
      else if (branches.height === floor) return false;
      else {
        for (const height = branches.pop(); undo.height > height; ) this.registers[undo.pop()] = undo.pop();
        this.at = branches.pop();
        next = branches.pop();
      }
    }
    branches.height = floor;
    return true;
  }

  /** Goes to `first`, and to `second` if that fails. */
  branch(first: number, second: number): number {
    this.branches.push(second);
    this.branches.push(this.at);
    this.branches.push(this.undo.height);
    return first;
  }

  write(register: number, value: number): void {
    this.undo.push(this.registers[register]);
    this.undo.push(register);
    this.registers[register] = value;
  }
}

class Stack {
  height = 0;
  private items = new Int32Array(16);

  push(item: number): void {
    if (this.height === this.items.length) {
      if (this.height === LONGEST_STACK) throw new RangeError("the backtracking stack is full");
      const grown = new Int32Array(this.height * 4);
      grown.set(this.items);
      this.items = grown;
    }
    this.items[this.height++] = item;
  }

  pop(): number {
    return this.items[--this.height];
  }
}
