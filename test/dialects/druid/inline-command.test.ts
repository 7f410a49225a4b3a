import { expect, test } from "vitest";
import { eventsIn, workspace } from "../../cli/command.ts";
import { specOf } from "./support.ts";

const spec = specOf({});
spec.spec.ioConfig.inputSource = { type: "inline", data: '{"from": "spec"},\n{"from": "spec too"}' };
const FILES = { spec: JSON.stringify(spec), file: '{"from": "file"}\n' };
const RUN = "eventmill --from druid -c spec";

test.each([
  [RUN, ["spec", "spec too"]],
  [`${RUN} < /dev/null`, ["spec", "spec too"]],
  [`${RUN} -i file`, ["file"]],
  [`${RUN} < file`, ["file"]],
  [`(sleep 1; cat file) | ${RUN}`, ["file"]],
  [`${RUN} -i - < /dev/null`, []],
])("%s reads %j", (line, sources) => {
  const { status, stdout } = workspace(FILES).shell(line);
  expect(eventsIn(stdout).map(({ from }) => from)).toEqual(sources);
  expect(status).toBe(0);
});

test("trace follows the spec's own rows", () => {
  const { status, stdout } = workspace(FILES).shell("eventmill trace --from druid -c spec");
  expect({ status, stdout }).toEqual({ status: 0, stdout: expect.stringContaining("spec too") });
});

test("convert says that the config leaves the data behind", () => {
  expect(workspace(FILES).shell("eventmill convert --from druid spec").stderr).toContain("also holds its data");
});
