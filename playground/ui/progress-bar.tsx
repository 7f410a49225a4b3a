import type { JSX } from "preact";
import type { Progress } from "../protocol/calls.ts";
import { counted, formatBytes } from "./wording.ts";

export function ProgressBar({ progress }: { progress: Progress | undefined }): JSX.Element {
  return (
    <div class="progress">
      <progress aria-label="Progress" max={progress?.bytesInAll || 1} value={progress?.bytesRead ?? 0} />
      <span class="soft">
        {progress
          ? `${counted(progress.records, "record")}, ${formatBytes(progress.bytesRead)} of ${formatBytes(progress.bytesInAll)}`
          : "Starting…"}
      </span>
    </div>
  );
}
