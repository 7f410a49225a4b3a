import { useEffect, useState } from "preact/hooks";
import type { JsonText } from "../protocol/results.ts";
import { plainText } from "./json.ts";

const SHOWN_FOR_MS = 2000;

/** A function that copies a value whole, and for a moment afterwards a word on how that went. */
export function useCopy(): [copy: (json: JsonText) => void, outcome: string | undefined] {
  const [outcome, setOutcome] = useState<{ text: string }>();
  useEffect(() => {
    const timer = outcome && setTimeout(() => setOutcome(undefined), SHOWN_FOR_MS);
    return () => clearTimeout(timer);
  }, [outcome]);
  const copy = (json: JsonText): void => {
    navigator.clipboard.writeText(plainText(json)).then(
      () => setOutcome({ text: "Copied" }),
      () => setOutcome({ text: "The browser did not allow copying" }),
    );
  };
  return [copy, outcome?.text];
}
