# eventmill: load the package whose sources arrive as the first line of input, then start it.
import sys

if sys.version_info < (3, 9):
    sys.exit("eventmill needs Python 3.9 or later")
# A json.py in the working folder must not stand in for the real one.
sys.path[:] = [folder for folder in sys.path if folder]

import json
import types

for name, source in json.loads(sys.stdin.buffer.readline()).items():
    module = sys.modules["_eventmill_" + name] = types.ModuleType("_eventmill_" + name)
    exec(compile(source, "eventmill/" + name + ".py", "exec"), vars(module))
sys.modules["_eventmill_serve"].main()
