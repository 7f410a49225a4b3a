import type { JSX } from "preact";
import { toast } from "../state/toast.ts";
import { Icon } from "../ui/icon.tsx";

function dismiss(): void {
  toast.value = undefined;
}

export function ToastView(): JSX.Element {
  const { text, isError, action } = toast.value ?? {};
  const act = (): void => {
    dismiss();
    action?.run();
  };
  return (
    <div class="toast-place" aria-live="polite">
      {text !== undefined && (
        <div class={isError ? "toast bad" : "toast"} role={isError ? "alert" : undefined}>
          <Icon name={isError ? "warning" : "check"} />
          <p>{text}</p>
          {action && (
            <button type="button" class="button" onClick={act}>
              {action.label}
            </button>
          )}
          <button type="button" class="button quiet" aria-label="Dismiss" onClick={dismiss}>
            <Icon name="close" />
          </button>
        </div>
      )}
    </div>
  );
}
