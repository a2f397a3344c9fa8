import test from "ava";
import { makeExpect } from "../../../dist/api/capture/stand-ins/expect.js";

const expect = makeExpect({
  refuse() {
    throw Object.assign(new Error(), { name: "refused" });
  },
});
const { any, anything, arrayContaining, closeTo, not, objectContaining, stringContaining } = expect;

function verdictOf(actual, matcher, wanted) {
  try {
    expect(actual)[matcher](wanted);
    return true;
  } catch ({ name }) {
    return name === "AssertionError" ? false : name;
  }
}

// What Jest 30 and Vitest 4 both answer. Where they differ, the answer is a refusal.
const CASES = [
  [{ id: "a", at: new Date() }, "toEqual", { id: any(String), at: any(Date) }, true],
  [{ id: 1 }, "toEqual", { id: any(String) }, false],
  [null, "toEqual", any(Object), true],
  [{}, "toEqual", { id: anything() }, false],
  [{ id: 0, more: 1 }, "toEqual", { id: anything() }, false],
  [{ id: 0, more: 1 }, "toMatchObject", { id: anything() }, true],
  [{ a: 1, b: 2 }, "toStrictEqual", objectContaining({ a: 1 }), true],
  [{ a: { b: 1, c: 2 } }, "toEqual", objectContaining({ a: { b: 1 } }), false],
  [{}, "toEqual", objectContaining({ a: undefined }), false],
  [{ a: 1 }, "toEqual", not.objectContaining({ a: 2 }), true],
  [[1, [2]], "toEqual", arrayContaining([[2], any(Number)]), true],
  [[1], "toEqual", not.arrayContaining([1]), false],
  [["abc"], "toContainEqual", stringContaining("b"), true],
  [1, "toEqual", not.stringMatching(/1/), true],
  [0.304, "toEqual", closeTo(0.3), true],
  [0.304, "toEqual", closeTo(0.3, 3), false],
  [[1], "toEqual", objectContaining({ length: 1 }), "refused"],
  [{ a: { b: 1, c: 2 } }, "toMatchObject", objectContaining({ a: { b: 1 } }), "refused"],
  [[], "toEqual", [undefined], "refused"],
  [1, "toEqual", { asymmetricMatch: () => true }, "refused"],
];

test("the checker's expect answers as the runners do", (t) => {
  for (const [index, [actual, matcher, wanted, verdict]] of CASES.entries())
    t.is(verdictOf(actual, matcher, wanted), verdict, `case ${index}`);
});
