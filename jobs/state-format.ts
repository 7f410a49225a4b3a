import { EventmillError } from "../src/lib/errors.ts";

/** The version of everything that jobs and stores keep, described in docs/job-state.md. Every release reads them all. */
export const STATE_FORMAT = 1;

export function checkStateFormat(found: unknown, where: string): void {
  if (`${found}` === `${STATE_FORMAT}`) return;
  const message = `${where} is in format ${found}, and this eventmill knows only format ${STATE_FORMAT}. Upgrade eventmill.`;
  throw new EventmillError("unknown_format", message);
}

/** The first release's workers know nothing of `redact`. They refuse a ticket with this, and say to upgrade. */
const REDACTING_TICKET = `${STATE_FORMAT}+redact`;

export function ticketFormatOf({ redact }: { redact?: true }): number | string {
  return redact ? REDACTING_TICKET : STATE_FORMAT;
}

export function checkTicketFormat(found: unknown): void {
  if (found !== REDACTING_TICKET) checkStateFormat(found, "this job");
}
