/** @jest-environment jsdom */
// The same again with a browser's globals, and with timers that were faked before eventmill was loaded.
jest.useFakeTimers();
require("./node.test.js");
