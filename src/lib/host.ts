/** The program that runs us. Bun and Deno both claim a version of Node too. */
export const hostName = process.versions.bun ? "Bun" : process.versions.deno ? "Deno" : "Node";
