/** Names a step in reports. */
export interface StepRef {
  readonly name: string;
  readonly position: string;
}
