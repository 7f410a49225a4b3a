/** What this keyboard calls the key that is held for shortcuts. */
export const MOD = /Mac|iPhone|iPad/.test(navigator.userAgent) ? "⌘" : "Ctrl";
