import type { Summary, TimeChoice } from "../../../../playground/protocol/summary.ts";
import type { Task, TaskContext } from "../context.ts";
import { eventsOf } from "../sample.ts";
import { summaryOf } from "./summary.ts";
import { timeChoicesOf } from "./time-choices.ts";

export async function summarize(task: Task<"summarize">, context: TaskContext): Promise<Summary> {
  return summaryOf(await eventsOf(task, context), task.timeColumn);
}

export async function timeSteps(task: Task<"timeSteps">, context: TaskContext): Promise<TimeChoice[]> {
  return timeChoicesOf(await eventsOf(task, context), task.column);
}
