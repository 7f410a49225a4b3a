import type { ComponentChildren, JSX } from "preact";

/** What a pane shows when it has nothing to show: that it is so, and what to do. */
export function Empty({ title, children }: { title: string; children?: ComponentChildren }): JSX.Element {
  return (
    <div class="empty">
      <strong>{title}</strong>
      {children}
    </div>
  );
}
