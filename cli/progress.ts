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
  const { SingleBar, Presets } = (await import("cli-progress")).default;
  const format = measure().total ? "{bar} {percentage}%  {label}  {eta_formatted} left" : "{label}";
  // `linewrap` cuts long lines itself; without it a killed run would leave the terminal's wrapping off.
  const options = { format, barsize: 24, clearOnComplete: true, linewrap: true, forceRedraw: true, etaBuffer: 50 };
  const bar = new SingleBar({ ...options, gracefulExit: false }, Presets.shades_classic);
  const timer = setInterval(() => {
    const { done, total, label } = measure();
    if (!bar.isActive) bar.start(total || 1, 0, { label });
    bar.setTotal(total || 1);
    bar.update(Math.min(done, total ?? 0), { label });
  }, REDRAW_MS).unref();
  return () => {
    clearInterval(timer);
    bar.stop();
  };
}

/** "12.3 MB". */
export function sizeText(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  return power === 0 ? `${bytes} B` : `${(bytes / 1000 ** power).toFixed(1)} ${"kMGT"[power - 1]}B`;
}
