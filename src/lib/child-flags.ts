/** Flags that a child must not inherit: they choose the parent's script, or take its debugger's port. */
const PARENT_FLAGS = /^(?:-[ep]|-pe|--(?:eval|print|input-type|inspect[\w-]*|watch[\w-]*|test[\w-]*))(?:=|$)/;

/** Node's flags for a child process. */
export function childFlags(): string[] {
  let isDropped = false;
  return process.execArgv.filter((word) => {
    // A word without a dash is the value of the flag before it.
    if (word.startsWith("-")) isDropped = PARENT_FLAGS.test(word);
    return !isDropped;
  });
}
