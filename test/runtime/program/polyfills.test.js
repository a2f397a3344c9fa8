// The package here is a small stand-in that treats the built-ins as core-js does.
import test from "ava";
import { assertDistribution } from "../../support/cli.js";
import { check } from "../support/check.js";

const POLYFILL = `
  const { stringify } = JSON, { push } = Array.prototype, { at } = String.prototype;
  var iterator = [].keys();
  delete JSON.stringify;
  Object.defineProperty(JSON, "stringify", { value: (value) => "own " + stringify(value), configurable: true });
  Array.prototype.push = function (item) { return Array.isArray(this) ? push.call(this, item) : "own push"; };
  String.prototype.at = function (index) { return "own " + at.call(this, index); };
  Object.defineProperty(Math, "LOCKED", { value: 1 });
  structuredClone(new DOMException());
  require("./later.js");`;

test("a polyfill loads once, and the program calls its methods", async (t) => {
  const report = await check({
    "main.mjs": `import "core-js";
      export default () => {
        const list = [], face = Math.floor(Math.random() * 2);
        list.push(face);
        return [JSON.stringify(list), [].push.call({}, 1), "ab".at(face), DOMException.ABORT_ERR, later].join();
      };`,
    "node_modules/core-js/index.js": POLYFILL,
    "node_modules/core-js/later.js": "globalThis.later = JSON.stringify(2);",
  });
  assertDistribution(t, report, { "own [0],own push,own a,20,own 2": 1 / 2, "own [1],own push,own b,20,own 2": 1 / 2 });
  // Loading it in each run would take back the lock, with a caveat.
  t.deepEqual(report.caveats, []);
});
