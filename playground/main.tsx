import { render } from "preact";
import { App } from "./shell/app.tsx";
import { guardEdits, watchDisk } from "./state/config.ts";
import { followEdits } from "./state/results.ts";
import { start } from "./state/session.ts";
import { applyTheme } from "./state/theme.ts";

applyTheme();
followEdits();
watchDisk();
guardEdits();
render(<App />, document.getElementById("app") as HTMLElement);
start();
