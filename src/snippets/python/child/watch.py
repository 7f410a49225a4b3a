"""The watcher of an installed Python; watch.cjs is Pyodide's. ../child.ts says what a watcher does."""

import atexit
import functools
import mmap
import os
import signal
import time

BEATS = 3
BEAT_SECONDS = 0.05


def start_watcher():
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    progress = memoryview(mmap.mmap(-1, 8)).cast("d")
    announce = functools.partial(progress.__setitem__, 0)
    if not hasattr(os, "fork"):
        import threading

        threading.Thread(target=watch, args=(progress, lambda: True, lambda: False), daemon=True).start()
        return announce

    # A process, not a thread: a runaway regex never lets go of the interpreter's lock.
    interpreter = os.getpid()
    watcher = os.fork()
    if watcher == 0:
        try:
            os.close(0)
            os.close(1)
            watch(progress, lambda: os.getppid() == interpreter, lambda: is_paused(interpreter))
        finally:
            if os.getppid() == interpreter:
                os.kill(interpreter, signal.SIGKILL)
            os._exit(0)
    os.close(BEATS)
    atexit.register(reap, watcher)
    return announce


def watch(progress, is_alive, is_paused):
    """Ends with an OSError once the host is gone."""
    while is_alive():
        time.sleep(BEAT_SECONDS)
        task = progress[0]
        if task and not is_paused():
            os.write(BEATS, b"%d\n" % task)


def is_paused(pid):
    try:
        with open(f"/proc/{pid}/stat", "rb") as stat:
            return stat.read().rpartition(b")")[2].split()[0] in (b"T", b"t")
    except OSError:
        return False


def reap(watcher):
    os.kill(watcher, signal.SIGKILL)
    os.waitpid(watcher, 0)
