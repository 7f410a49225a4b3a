import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import { input } from "../state/config.ts";
import { cancelOpening, opening, session, startFailure } from "../state/session.ts";
import { remembered } from "../state/storage.ts";
import { Empty } from "../ui/empty.tsx";
import { Notice } from "../ui/notice.tsx";
import { Splitter } from "../ui/splitter.tsx";
import { ConfigPane } from "./config/config-pane.tsx";
import { Dialogs } from "./dialogs/dialogs.tsx";
import { DropTarget } from "./drop-target.tsx";
import { Header } from "./header.tsx";
import { InputChoice } from "./input-choice.tsx";
import { ResultsPane } from "./results/results-pane.tsx";
import { listenForShortcuts } from "./shortcuts.ts";
import { ToastView } from "./toast-view.tsx";

const configWidth = remembered("config width", 460);

export function App(): JSX.Element {
  const name = input.value?.name;
  useEffect(listenForShortcuts, []);
  useEffect(() => {
    document.title = `${name === undefined ? "" : `${name} · `}eventmill playground`;
  }, [name]);
  return (
    <>
      <Header />
      {opening.value !== undefined && input.value && (
        <Notice text={`Opening ${opening.value}…`}>
          <CancelOpening />
        </Notice>
      )}
      <Body />
      <Dialogs />
      <ToastView />
      {session.value && <DropTarget />}
    </>
  );
}

function Body(): JSX.Element {
  if (input.value) {
    return (
      <main class="workbench" key={input.value.id}>
        <ConfigPane width={configWidth.value} />
        <Splitter label="Width of the config" size={configWidth} of="width" least={300} />
        <ResultsPane />
      </main>
    );
  }
  return (
    <main class="start">
      <Start />
    </main>
  );
}

function Start(): JSX.Element | null {
  if (startFailure.value !== undefined) {
    return (
      <Empty title="The playground could not start">
        <p role="alert">{startFailure.value}</p>
        <button type="button" class="button" onClick={() => location.reload()}>
          Try again
        </button>
      </Empty>
    );
  }
  if (opening.value !== undefined) {
    return (
      <Empty title={`Opening ${opening.value}…`}>
        <CancelOpening />
      </Empty>
    );
  }
  if (!session.value) return null;
  return (
    <div class="welcome">
      <h2>From a file to a tested config</h2>
      <p class="soft">Open a file of events. eventmill drafts a config for it, and shows the result as you edit.</p>
      <InputChoice />
    </div>
  );
}

function CancelOpening(): JSX.Element {
  return (
    <button type="button" class="button" onClick={cancelOpening}>
      Cancel
    </button>
  );
}
