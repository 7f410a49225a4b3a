import { beforeAll, expect, test, vi } from "vitest";
import { startKernel } from "../../../../src/kernel/kernel.ts";
import { FORMS } from "./forms.ts";
import { checkForm } from "./same-as-rows.ts";

beforeAll(async () => {
  vi.stubGlobal("WebAssembly", undefined);
  const loading = startKernel();
  vi.unstubAllGlobals();
  expect(loading).toBeInstanceOf(Promise);
  await loading;
});

test.each(Object.keys(FORMS))("without WebAssembly, the kernel gives what rows give: %s", (name) =>
  checkForm(FORMS[name], 30),
);
