import type { JSX } from "preact";
import { sizeText } from "../../src/lib/size-text.ts";
import { input, save } from "../state/config.ts";
import { toggleTheme } from "../state/theme.ts";
import { type DialogName, dialog } from "../state/view.ts";
import { Icon } from "../ui/icon.tsx";
import { MOD } from "../ui/keys.ts";

const opens = (name: DialogName) => (): void => {
  dialog.value = name;
};

export function Header(): JSX.Element {
  const file = input.value;
  return (
    <header class="header">
      <h1>
        eventmill <span>playground</span>
      </h1>
      {file && (
        <button
          type="button"
          class="button input-name"
          title={`${file.name}\nOpen another file`}
          onClick={opens("open")}
        >
          <Icon name="file" />
          <strong>{file.name}</strong>
          <span class="soft">{sizeText(file.bytes)}</span>
          <Icon name="down" />
        </button>
      )}
      <span class="spacer" />
      {file && (
        <>
          <button type="button" class="button" onClick={opens("commands")}>
            <Icon name="code" /> Copy as code
          </button>
          <button type="button" class="button" onClick={opens("run")}>
            <Icon name="play" /> Run whole file
          </button>
          <button type="button" class="button primary" title={`${MOD}+S`} onClick={() => save()}>
            Save config
          </button>
        </>
      )}
      <button type="button" class="button quiet" aria-label="Keys" title="Keys" onClick={opens("keys")}>
        <Icon name="keyboard" />
      </button>
      <button type="button" class="button quiet" aria-label="Light or dark" title="Light or dark" onClick={toggleTheme}>
        <Icon name="theme" />
      </button>
    </header>
  );
}
