import type { JSX } from "preact";
import { counted } from "../../src/lib/count-text.ts";
import { sizeText } from "../../src/lib/size-text.ts";
import type { Progress } from "../protocol/calls.ts";

export function ProgressBar({ progress }: { progress: Progress | undefined }): JSX.Element {
  return (
    <div class="progress">
      <progress aria-label="Progress" max={progress?.bytesInAll || 1} value={progress?.bytesRead ?? 0} />
      <span class="soft">
        {progress
          ? `${counted(progress.records, "record")}, ${sizeText(progress.bytesRead)} of ${sizeText(progress.bytesInAll)}`
          : "Starting…"}
      </span>
    </div>
  );
}
