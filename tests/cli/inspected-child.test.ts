import { beforeAll, expect, test } from "vitest";
import { inChild } from "../../cli/inspect/child.ts";
import { inThisProcess } from "./in-process.ts";
import { buildCode } from "./package.ts";
import { appWith, eventually, project } from "./project.ts";

beforeAll(buildCode);

/** The inspector's half of `alidade inspect`, with `use` in place of the screen. */
function inspecting(source: string, use) {
  const { folder, env } = project({ "app.js": source });
  return inThisProcess({ folder, env, args: ["inspect"] }, () => inChild(use)).ended;
}

test("the app's own children are not taken for the inspected one", async () => {
  const source = `console.log(Object.keys(process.env).filter((name) => /ALIDADE/.test(name)));
    ${appWith("")}`;
  const ended = await inspecting(source, async (subject) => {
    expect(await subject.about()).toEqual({ reference: "app.js" });
    await eventually(async () => expect((await subject.logs({ after: 0 })).lines).toEqual(["[]"]));
  });
  expect(ended).toEqual({ code: 0, stdout: "", stderr: "" });
});

test("the last words of an app that exits as it loads are shown as text", async () => {
  const source = String.raw`console.error("no \x1b[2J database"); process.exit(0);`;
  expect(await inspecting(source, (subject) => subject.about())).toEqual({
    code: 2,
    stdout: "",
    stderr: "no \\x1b[2J database\n",
  });
});
