import test from "ava";
import { replay, run } from "../../../dist/api/supervise/supervisor.js";
import { assertDistribution } from "../../support/cli.js";
import { assertUnsplit, entryOf } from "../support/check.js";

const NAMES = `
  const spelt = () => Math.random().toString(36).substring(7).split("").join(".");
  exports.names = [spelt(), spelt()];
  exports.isRare = Math.random() < 0.001;`;
const fileWith = (body) =>
  entryOf({
    "main.mjs": `import { names, isRare } from "names"; export default () => { ${body} };`,
    "node_modules/names/index.js": NAMES,
  });

test.serial("a package that spells out its draws as it loads gets a sample, with a caveat", async (t) => {
  const file = fileWith("return names[0] !== names[1] && Math.random() < 0.25;");
  const report = await run({ file });
  assertDistribution(t, report, { true: 0.25, false: 0.75 });
  t.like(report.caveats, [{ kind: "loading", line: 2 }]);
});

test.serial("an answer that depends on the sample is unknown", async (t) => {
  const report = await run({ file: fileWith("return isRare || Math.random() < 0.5;"), estimate: false });
  assertUnsplit(t, report, /random text/);
  t.deepEqual(report.caveats, []);
});

test.serial("a run may freeze a module's object before it is left unexplored", async (t) => {
  const main = `const state = {};
    export default () => (Object.freeze(state), Math.random().toString(36).substring(7).split("").length);`;
  assertUnsplit(t, await run({ file: entryOf({ "main.mjs": main }), estimate: false }), /random text/);
});

test.serial("a replay gives the package the same sample", async (t) => {
  const file = fileWith("if (Math.random() < 0.25) throw new Error(names.join());");
  const [{ trail, message }] = (await run({ file })).violations;
  t.regex(message, /\w\.\w\.\w.*,\w\.\w/);
  t.is((await replay({ file, trail })).violations[0].message, message);
});
