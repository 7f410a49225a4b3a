/** A column name that a step resolves once, when it is built. For a name known only at run time, make one then. */
export class Column {
  constructor(readonly name: string) {}
}
