import { execFileSync } from "node:child_process";
import test from "ava";
import { assertCases, check, entryOf, evenly } from "../support/check.js";

const named = (name) => `export default "${name}";`;
const shows = (specifier) => `import name from "${specifier}"; export default () => name;`;
const resultOf = async (files) => (await check(files)).outcomes.map(({ value }) => value).join();
const refusalOf = (t, files) => t.throwsAsync(check(files), { name: "Refusal" });

const HIDDEN = 'exports.plain = 1; exports["hid" + "den"] = 2; if (false) exports.unset = 3;';
const DUAL = {
  "node_modules/dual/package.json": '{ "exports": { "import": "./a.mjs", "require": "./a.cjs" } }',
  "node_modules/dual/a.mjs": named("import"),
  "node_modules/dual/a.cjs": 'exports.__esModule = true; exports.default = "require";',
};

test.serial("a program sees of its modules what it sees in Node", async (t) => {
  const files = {
    "main.mjs": `
      import { createRequire } from "node:module";
      import * as hidden from "./hidden.cjs";
      import * as barrel from "./barrel.mjs";
      import { plain, unset } from "./passes-on.cjs";
      import probe from "./probe.cjs";
      const caught = (error) => error.name + " " + error.code;
      export default async function main() {
        const seen = [Object.keys(hidden), hidden.hidden, Object.keys(barrel), plain, unset, probe(caught)];
        for (const specifier of ["./hidden.cjs", "dual/a.mjs", "#absent", "node:absent", "./a%2fb.js", "absent"])
          seen.push(await import(specifier).then(Object.keys, caught));
        seen.push((await import("./url.mjs?once")).default, createRequire(new URL("inner/", import.meta.url))("p"));
        String.prototype.split = String.prototype.startsWith = () => { throw new Error("patched"); };
        return JSON.stringify([seen, import.meta.resolve("dual").slice(-10)]);
      }`,
    "probe.cjs": `
      const [wasLoaded, paths] = [module.loaded, [__dirname + "/inner"]];
      module.exports = (caught) => [
        () => [wasLoaded, module.loaded],
        () => require("p"),
        () => require(require.resolve("p", { paths })),
        () => [require.resolve.paths("p")[0] === require("path").join(__dirname, "node_modules"), require.resolve.paths("fs")],
        () => require.resolve("p", { paths: "inner" }),
        () => require.resolve("p", { paths: [] }),
        () => require("dual/a.cjs"),
        () => require(1),
        () => require(""),
      ].map((work) => { try { return work(); } catch (error) { return caught(error); } });`,
    "hidden.cjs": HIDDEN,
    "passes-on.cjs": 'module.exports = require("./hidden.cjs");',
    "barrel.mjs": 'export * from "./hidden.cjs";',
    "url.mjs": "export default import.meta.url.slice(-12);",
    "node_modules/p/index.js": 'module.exports = "outer";',
    "inner/node_modules/p/index.js": 'module.exports = "inner";',
    ...DUAL,
  };
  const script = 'import main from "./main.mjs"; const text = await main(); process.stdout.write(text);';
  const inNode = execFileSync(process.execPath, [entryOf({ "run.mjs": script, ...files })], { encoding: "utf8" });
  // Newer versions of Node add this name to the namespace of CommonJS.
  t.is(await resultOf(files), inNode.replaceAll('"module.exports",', ""));
});

test.serial("the tsconfig decides what TypeScript imports", (t) => {
  const from = (folder) => `import main from "./${folder}/main.ts"; export { main };`;
  const aliased = JSON.stringify({ compilerOptions: { paths: { "@/*": ["./lib/*"], dual: ["./dual.d.ts"] } } });
  return assertCases(
    t,
    {
      "a referenced project": [from("referring/src"), evenly("referenced")],
      "UTF-16 that extends UTF-8 with a mark": [from("encoded"), evenly("encoded")],
      "an alias of declarations": [from("declared"), evenly("import")],
      CommonJS: [from("common"), evenly(["require", "require", 2])],
      "an ES module under nodenext": [from("next"), evenly(["default", "plain", "unset"])],
      "names that only a bundler finds": [
        'import a from "./loose/a"; import b from "./loose/b.js"; import c from "./loose"; import d from "loose/d"; export const main = () => [a, b, c, d];',
        evenly(["a", "b", "c", "d"]),
      ],
    },
    {
      files: {
        ...DUAL,
        "hidden.cjs": HIDDEN,
        "referring/tsconfig.json":
          '{ "files": [], "references": [{ "path": "./absent" }, { "path": "./tools.json" }, { "path": "./app.json" }] }',
        "referring/tools.json": '{ "include": ["tools"], "compilerOptions": { "paths": { "@/*": ["./tools/*"] } } }',
        "referring/app.json": aliased,
        "referring/src/main.ts": shows("@/name"),
        "referring/tools/name.ts": named("tools"),
        "referring/lib/name.ts": named("referenced"),
        "encoded/tsconfig.json": Buffer.from('\ufeff{ "extends": "./base.json" }', "utf16le"),
        "encoded/base.json": `\ufeff${aliased}`,
        "encoded/main.ts": shows("@/name"),
        "encoded/lib/name.ts": named("encoded"),
        "declared/tsconfig.json": aliased,
        "declared/dual.d.ts": "declare const name: string; export default name;",
        "declared/main.ts": shows("dual"),
        "common/tsconfig.json": '{ "compilerOptions": { "module": "CommonJS" } }',
        "common/main.ts":
          'import name, * as all from "dual"; import { hidden } from "../hidden.cjs"; export default () => [name, all.default, hidden];',
        "next/tsconfig.json": '{ "compilerOptions": { "module": "NodeNext" } }',
        "next/package.json": '{ "type": "module" }',
        "next/main.ts": 'import * as all from "../hidden.cjs"; export default () => Object.keys(all);',
        "loose/a.mjs": named("a"),
        "loose/b.ts": named("b"),
        "loose/index.ts": named("c"),
        "node_modules/loose/d.js": named("d"),
      },
    },
  );
});

test.serial("a name that Node's scan misses is refused, with a way out", async (t) => {
  const withImport = (text) => ({ "main.mjs": `${text} export default () => hidden;`, "hidden.cjs": HIDDEN });
  const { hint } = await refusalOf(t, withImport('import { hidden } from "./hidden.cjs";'));
  t.is(await resultOf(withImport(hint.slice(hint.indexOf("import whole")))), "2");
});

test.serial("a require that only a bundler could resolve has a caveat", async (t) => {
  const main = 'exports.main = () => { try { return require("./extra") + Math.round(Math.random()); } catch {} };';
  const { caveats } = await check({ "main.cjs": main, "extra.cjs": "module.exports = 1;" });
  t.like(caveats, [{ kind: "bundler", line: 1 }]);
  t.regex(caveats[0].message, /"\.\/extra" was taken for extra\.cjs/);
});

test.serial("a module under two queries is refused, with a way out", async (t) => {
  const counter = { "counter.mjs": "export const make = () => ({ count: 0 }); export default make();" };
  const twice = 'import a from "./counter.mjs"; import b from "./counter.mjs?2"; export default () => a === b;';
  t.regex((await refusalOf(t, { "main.mjs": twice, ...counter })).hint, /plain path.*fresh instance/);
  const fresh = 'import { make } from "./counter.mjs"; export default () => make() === make();';
  t.is(await resultOf({ "main.mjs": fresh, ...counter }), "false");
});

test.serial("a missing module's refusal names the file that is to blame", async (t) => {
  const project = (colon) => ({
    "main.ts": shows("@/name"),
    "name.ts": named("found"),
    "tsconfig.json": '{ "extends": "./base.json", /* "//" */ }',
    "base.json": `{ "compilerOptions"${colon} { "paths": { "@/*": ["./*"] } } }`,
  });
  t.regex((await refusalOf(t, project(" ="))).hint, /base\.json has a syntax error/);
  t.is(await resultOf(project(":")), "found");

  const { message, hint } = await refusalOf(t, { "main.mjs": shows("dual/a.mjs"), ...DUAL });
  t.regex(`${message} ${hint}`, /not defined by "exports" in .*dual.package\.json Use a name that/);
  t.is(await resultOf({ "main.mjs": shows("dual"), ...DUAL }), "import");
});
