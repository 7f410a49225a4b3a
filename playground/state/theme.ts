import { effect } from "@preact/signals";
import { remembered } from "./storage.ts";

/** Unset while the page follows the system. */
const theme = remembered<"light" | "dark" | undefined>("theme", undefined);

export function applyTheme(): void {
  effect(() => {
    document.documentElement.dataset.theme = theme.value ?? "system";
  });
}

export function toggleTheme(): void {
  const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  const next = (theme.value ?? system) === "dark" ? "light" : "dark";
  theme.value = next === system ? undefined : next;
}
