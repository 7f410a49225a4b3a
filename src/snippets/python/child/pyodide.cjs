// eventmill: run boot.py in Pyodide, on this process's standard streams.
const fs = require("node:fs");
const { Worker } = require("node:worker_threads");

const [folder, zones, watcher, boot] = process.argv.slice(1);

// Ctrl-C reaches the whole process group, but it is for the host to decide when work stops.
process.on("SIGINT", () => {});
// Emscripten wants only the file flags from process.binding, which the permission model blocks.
process.binding = () => ({ fs: fs.constants });
console.log = console.error;
// Pyodide looks at these. Making the real streams would stop the pipes from blocking, and it would then poll them.
Object.defineProperties(process, { stdin: { value: { fd: 0 } }, stdout: { value: { fd: 1 } } });

const progress = new Float64Array(new SharedArrayBuffer(8));
new Worker(watcher, { eval: true, workerData: progress, stdout: true, stderr: true }).unref();

function read(bytes) {
  try {
    return fs.readSync(0, bytes);
  } catch (error) {
    if (error.code === "ECONNRESET" || error.code === "EOF") return 0;
    throw error;
  }
}

function writer(descriptor) {
  return {
    write(bytes) {
      for (let at = 0; at < bytes.length; ) {
        try {
          at += fs.writeSync(descriptor, bytes, at);
        } catch (error) {
          if (error.code !== "EAGAIN") break;
        }
      }
      return bytes.length;
    },
  };
}

/** Python names the task in hand by seeking: a system call costs a small part of a call through Pyodide's proxies. */
function addProgressDevice(FS) {
  const device = FS.makedev(240, 0);
  const llseek = (_stream, task) => {
    progress[0] = task;
    return 0;
  };
  FS.registerDevice(device, { llseek });
  FS.mkdev("/dev/progress", device);
}

/** Pyodide ships no time zones, so zoneinfo reads the host's, as an installed Python does. */
function mountZones(FS) {
  const { NODEFS } = FS.filesystems;
  // Its own readlink misplaces relative links, and many zones are links.
  NODEFS.node_ops.readlink = (node) => fs.readlinkSync(NODEFS.realPath(node));
  FS.mkdirTree(zones);
  FS.mount(NODEFS, { root: zones }, zones);
}

async function main() {
  const { loadPyodide } = require(`${folder}/pyodide.js`);
  const env = { PYTHONHASHSEED: "0", PYTHONTZPATH: zones };
  const pyodide = await loadPyodide({ indexURL: folder, jsglobals: { setTimeout }, env });
  pyodide.setStdin({ read });
  pyodide.setStdout(writer(1));
  pyodide.setStderr(writer(2));
  addProgressDevice(pyodide.FS);
  if (zones) mountZones(pyodide.FS);
  // Pyodide would print pages of WebAssembly frames.
  pyodide._api.fatal_error = fail;
  pyodide.runPython(boot);
  process.exit(0);
}

function fail(error) {
  if (error?.name !== "ExitStatus") fs.writeSync(2, `Pyodide failed: ${error?.message ?? error}\n`);
  process.exit(error?.status ?? 1);
}

main().catch(fail);
