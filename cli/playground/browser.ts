import { spawn } from "node:child_process";
import { reasonOf } from "../exit.ts";
import { report } from "../terminal.ts";

/** The program that opens an address in the user's browser, and its arguments. None goes through a shell. */
export function openerOf(platform: NodeJS.Platform, url: string): string[] {
  if (platform === "darwin") return ["open", url];
  if (platform === "win32") return ["rundll32", "url.dll,FileProtocolHandler", url];
  return ["xdg-open", url];
}

export function openBrowser(url: string): void {
  const [program, ...args] = openerOf(process.platform, url);
  const note = (reason: string) => report(`Could not open a browser (${reason}). Open the address above yourself.`);
  // Detached, since the opener may become the browser, which Ctrl-C should not close.
  spawn(program, args, { stdio: "ignore", detached: true })
    .on("error", (error) => note(`${program}: ${reasonOf(error)}`))
    .on("exit", (status) => status && note(`${program} ended with status ${status}`))
    .unref();
}
