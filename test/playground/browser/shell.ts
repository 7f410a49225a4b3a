// What the tests of the page's frame find on it, and do to it.
export const lines = (events) => events.map((event) => `${JSON.stringify(event)}\n`).join("");
export const configBox = (page) => page.getByRole("textbox", { name: "Config", exact: true });
export const button = (page, name) => page.getByRole("button", { name, exact: true });
export const cell = (page, name) => page.getByRole("gridcell", { name, exact: true }).first();
export const header = (page, name) => page.getByRole("columnheader", { name });
export const configText = async (page) => (await configBox(page).locator(".cm-line").allTextContents()).join("\n");

export async function setText(box, text) {
  await box.focus();
  await box.press("ControlOrMeta+a");
  await box.page().keyboard.insertText(text);
}

export const setConfig = (page, config) =>
  setText(configBox(page), typeof config === "string" ? config : JSON.stringify(config));
