import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { openDropped } from "../state/session.ts";
import { showError } from "../state/toast.ts";

/** Takes a file that is dropped anywhere on the page. */
export function DropTarget(): JSX.Element | null {
  const [isOver, setOver] = useState(false);
  useEffect(() => {
    const stop = new AbortController();
    let depth = 0;
    const on = (type: "dragenter" | "dragleave" | "dragover" | "drop", handle: (data: DataTransfer) => void): void => {
      const listener = (event: DragEvent): void => {
        if (!event.dataTransfer?.types.includes("Files")) return;
        // The editor would paste the file, and the browser would leave the page for it.
        event.preventDefault();
        event.stopPropagation();
        handle(event.dataTransfer);
        setOver(depth > 0);
      };
      window.addEventListener(type, listener, { capture: true, signal: stop.signal });
    };
    on("dragenter", () => depth++);
    on("dragleave", () => depth--);
    on("dragover", () => {});
    on("drop", ({ files, items }) => {
      depth = 0;
      if (files.length === 1 && !items[0].webkitGetAsEntry()?.isDirectory) openDropped(files[0]);
      else showError("Drop one file at a time. To read many, put them in a zip or tar archive.");
    });
    return () => stop.abort();
  }, []);
  return isOver ? <div class="drop-cover">Drop the file to open it</div> : null;
}
