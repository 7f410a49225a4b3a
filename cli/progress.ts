import type { SingleBar } from "cli-progress";

export interface Progress {
  /** The work done and all there is, in any one unit. Without a total there is no bar, only the label. */
  done: number;
  total: number | undefined;
  label: string;
}

const REDRAW_MS = 200;

/** Keeps a progress bar on standard error, if that is a terminal, until the returned function is called. */
export async function showProgress(measure: () => Progress): Promise<() => void> {
  if (!process.stderr.isTTY || process.env.TERM === "dumb") return () => {};
  // SingleBar ends by putting the cursor back where it began, which would erase the messages printed since.
  const { MultiBar, Presets } = (await import("cli-progress")).default;
  const format = measure().total ? "{bar} {percentage}%  {label}  {left}" : "{label}";
  // `linewrap` cuts long lines itself; without it a killed run would leave the terminal's wrapping off.
  const options = { format, barsize: 24, clearOnComplete: true, linewrap: true, forceRedraw: true };
  const display = new MultiBar({ ...options, gracefulExit: false }, Presets.shades_classic);
  const first = { at: performance.now(), done: measure().done };
  let bar: SingleBar | undefined;
  const timer = setInterval(() => {
    const { done, total = 0, label } = measure();
    const seconds = (performance.now() - first.at) / 1000;
    const isSteady = seconds >= 1 && done > first.done && done < total;
    const left = isSteady ? `${durationText((seconds * (total - done)) / (done - first.done))} left` : "";
    bar ??= display.create(1, 0, { label, left });
    bar.update(total && Math.min(done / total, 1), { label, left });
  }, REDRAW_MS).unref();
  return () => {
    clearInterval(timer);
    if (bar) display.stop();
  };
}

function durationText(seconds: number): string {
  if (seconds < 90) return `${Math.ceil(seconds)} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}
