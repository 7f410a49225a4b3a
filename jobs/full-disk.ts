import { constants } from "node:os";

const { ENOSPC, EDQUOT, EFBIG } = constants.errno;

/** Says why a write had no room, or returns undefined for any other error of the system. */
export function fullDiskReason(errno: number): string | undefined {
  if (errno === ENOSPC) return "its disk is full";
  if (errno === EDQUOT) return "its disk quota is used up";
  return errno === EFBIG ? "a file has reached the system's limit on size" : undefined;
}
