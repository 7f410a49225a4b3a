import type { Summary, TimeChoice } from "../../../../playground/protocol/summary.ts";
import type { Task, TaskContext } from "../context.ts";
import { eventsOf } from "../sample.ts";
import { summaryOf } from "./summary.ts";
import { timeChoicesOf } from "./time-choices.ts";

export async function summarize(task: Task<"summarize">, context: TaskContext): Promise<Summary> {
  const { lines, leftOut } = await eventsOf(task, context);
  return { ...(await summaryOf(lines, task.timeColumn, context.signal)), eventsLeftOut: leftOut };
}

export async function timeSteps(task: Task<"timeSteps">, context: TaskContext): Promise<TimeChoice[]> {
  return timeChoicesOf((await eventsOf(task, context)).lines, task.column);
}
