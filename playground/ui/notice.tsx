import type { ComponentChildren, JSX } from "preact";
import { Icon } from "./icon.tsx";

interface NoticeProps {
  tone?: "good" | "warn" | "bad";
  text: ComponentChildren;
  /** Buttons. */
  children?: ComponentChildren;
}

const ICONS = { good: "check", warn: "warning", bad: "warning" } as const;

export function Notice({ tone, text, children }: NoticeProps): JSX.Element {
  return (
    <div class={`notice ${tone ?? ""}`} role={tone === "bad" ? "alert" : "status"}>
      <Icon name={tone ? ICONS[tone] : "info"} />
      <p>{text}</p>
      {children}
    </div>
  );
}
