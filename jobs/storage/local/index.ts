import type { Storage } from "../storage.ts";
import { LocalFolder } from "./folder.ts";
import { listFiles, localInput } from "./input.ts";

export const diskStorage: Storage = {
  name: "the local disk",
  scheme: "",
  example: "a path",
  list: ({ location }, onFailure) => listFiles(location, onFailure),
  openInput: (name, { location }, settle) => localInput(name, location, settle),
  openFolder: ({ location }) => new LocalFolder(location),
};
