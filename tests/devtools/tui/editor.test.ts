import { expect, test } from "vitest";
import { textOf } from "../../../devtools/text/line.ts";
import { Editor } from "../../../devtools/tui/editor.ts";

// The cursor begins at the end of the first line. Typing `|` shows where the keys have left it.
test.for([
  ["ab\ncd", "left left left", "|ab\ncd"],
  ["ab\ncd", "right", "ab\n|cd"],
  ["ab\ncd", "down home left", "ab|\ncd"],
  ["abc\nd", "down down up", "a|bc\nd"],
  ["ab\ncd", "right backspace", "ab|cd"],
  ["ab", "ctrl+a backspace tab", "  |ab"],
  ["abcd", "left left enter", "ab\n|cd"],
  ["abcd", "left left ctrl+k", "ab|"],
  ["abcd", "left left ctrl+u ctrl+e", "cd|"],
  ["a👩‍👩‍👧b", "left backspace", "a|b"],
  ["e", "\u0301 left", "|e\u0301"],
] as const)("in %j, %s gives %j", ([text, keys, expected]) => {
  const editor = new Editor(text);
  for (const key of [...keys.split(" "), "|"]) editor.type(key);
  expect(editor.text).toBe(expected);
});

test("the window follows the cursor, and a secret shows only on the cursor's line", () => {
  const editor = new Editor("GET /\nauthorization: hunter2\naccept: */*");
  const afterDown = () => {
    editor.type("down");
    return editor.draw({ width: 40, height: 2 }, false).map(textOf);
  };
  expect(afterDown()).toEqual(["GET /", "authorization: hunter2"]);
  expect(afterDown()).toEqual(["authorization: *****", "accept: */*"]);
});
