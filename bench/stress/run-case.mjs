// Runs one case at one size. The figures are the whole process's, start-up and the making of input included.
import { cases } from "./cases.mjs";

const [name, size, folder, phase] = process.argv.slice(2);
if (phase === "prepare") {
  cases[name].prepare(Number(size), folder);
  process.exit();
}
const note = await cases[name].run(Number(size), folder);
const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
const cpu = (userCPUTime + systemCPUTime) / 1e6;
console.log(JSON.stringify({ wall: process.uptime(), cpu, peak: maxRSS / 1024, note }));
