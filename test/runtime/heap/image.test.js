import test from "ava";
import { readImage } from "../../../dist/runtime/heap/image.js";
import { TYPED_ARRAY } from "../../../dist/runtime/heap/kinds.js";

test("a typed array that is too long to list has an image, and a long one keeps its properties", (t) => {
  t.deepEqual(readImage(new Uint8Array(2 ** 25), TYPED_ARRAY), readImage(new Uint8Array(1), TYPED_ARRAY));
  const tagged = Object.defineProperty(new Uint8Array(2 ** 20), "tag", { value: 1 });
  t.true(readImage(tagged, TYPED_ARRAY).includes("tag"));
});
