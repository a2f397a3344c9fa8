// Compares the resolver with Node and with TypeScript, on generated projects.
import { realpathSync, statSync, symlinkSync } from "node:fs";
import Module, { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import test from "ava";
import seedrandom from "seedrandom";
import ts from "typescript";
import { locate, urlOf } from "../../../dist/runtime/modules/resolve.js";
import { folderWith } from "../../support/cli.js";

process.noDeprecation = true;

const PROJECTS = Number(process.env.RESOLVER_PROJECTS ?? 25);
const QUESTIONS = 100;

function chooser(seed) {
  const random = seedrandom(`${seed}`);
  const pick = (list) => list[Math.floor(random() * list.length)];
  const some = (list, share) =>
    list
      .map((each) => [random(), each])
      .filter(([rank]) => rank < share)
      .sort(([one], [other]) => one - other)
      .map(([, each]) => each);
  return { pick, some };
}

const words = (text) => text.trim().split(/\s+/);
const mapOf = (keys, make) => Object.fromEntries(keys.map((key) => [key, make(key)]));
const filesIn = (folders, names) => folders.flatMap((folder) => names.map((name) => join(folder, name)));
const resultOf = (work) => {
  try {
    return work();
  } catch (error) {
    return error.code ?? error;
  }
};
const answerOf = (target) => target.code ?? target.file ?? target.builtIn;

const PACKAGES = words(". app app/node_modules/p node_modules/p node_modules/@s/q linked");
const FILES = words("index.js index.json a a.js a.json a/index.js a/b.js a/a.js lib.js lib/index.js lib/a.js a%20b.js");
const SUBPATHS = [
  "",
  "",
  "",
  "",
  ...words("/ /a /a/ /a.js /a/b /a/b.js /lib /lib/a.js /a/../a.js /a%20b.js /a%2fb.js /."),
];
const TARGETS = words(`./a.js ./a.js ./lib/a.js ./index.js ./a ./lib ./lib/ ./* ./*.js ./lib/* ./a/*.js ./a%20b.js
  ./absent.js ../a.js /a.js a.js ./a/../a.js ./node_modules/p/a.js ./%2e%2e/a.js p p/* @s/q node:fs`);
const CONDITIONS = words("node import require default browser types module-sync node-addons");
const PROBE = "export default (specifier) => import.meta.resolve(specifier);";

function nodeProject({ pick, some }) {
  const target = (depth = 0) =>
    pick([
      ...Array(4 + 3 * depth).fill(() => pick(TARGETS)),
      ...Array(3).fill(() => mapOf(some(CONDITIONS, 0.35), () => target(depth + 1))),
      () => some([0, 1, 2], 0.7).map(() => target(depth + 1)),
      () => pick([null, null, null, 1, false, { 0: "./a.js" }, { ".": "./a.js", node: "./a.js" }]),
    ])();
  const map = (keys) => mapOf(some(words(keys), 0.5), () => target());
  const manifest = () =>
    JSON.stringify({
      name: pick(["p", "@s/q", "own", "own"]),
      main: pick([undefined, undefined, ...words("a a.js ./lib lib/ absent .")]),
      exports: pick([() => {}, () => {}, target, () => map(". ./a ./a/ ./* ./a/* ./*.js ./a* ./lib/*.js ./*/*")])(),
      imports: pick([undefined, map("#x #x/a #x/* #x/*.js #* #x/a/*")]),
    });
  const importers = words(
    "probe.mjs app/probe.mjs app/lib/probe.mjs node_modules/p/probe.mjs node_modules/r/probe.mjs",
  );
  const paths = some([...filesIn(PACKAGES, [...FILES, "a b.js"]), "node_modules/p.js", "app/node_modules/p.js"], 0.55);
  const root = realpathSync(
    folderWith({
      ...mapOf(
        paths.filter((path) => !paths.some((other) => other.startsWith(`${path}/`))),
        () => "",
      ),
      ...mapOf(filesIn([".", ...some(PACKAGES, 0.8)], ["package.json"]), manifest),
      ...mapOf([...importers, "linked/probe.mjs"], () => PROBE),
    }),
  );
  symlinkSync(join(root, "linked"), join(root, "node_modules/l"), "junction");
  const starts = [...words(". .. ./lib p p p @s/q l own #x #x @s absent ./node_modules/l"), root, pathToFileURL(root)];
  return { root, importers, specifier: () => `${pick(starts)}${pick(SUBPATHS)}` };
}

/** What `import()` would load, or the code of its error, given what `import.meta.resolve` says. */
function loadedFrom(url) {
  if (!url.startsWith("file:")) return url;
  const stats = resultOf(() => statSync(fileURLToPath(url)));
  if (url.endsWith("/") || stats.isDirectory?.()) return "ERR_UNSUPPORTED_DIR_IMPORT";
  return stats.isFile?.() ? fileURLToPath(url) : "ERR_MODULE_NOT_FOUND";
}

test("JavaScript finds what Node finds, and fails with Node's codes", async (t) => {
  const differences = [];
  const seen = new Set();
  for (let seed = 0; seed < PROJECTS; seed++) {
    const choose = chooser(seed);
    const { root, importers, specifier: nextSpecifier } = nodeProject(choose);
    for (let i = 0; i < QUESTIONS; i++) {
      const [from, specifier] = [join(root, choose.pick(importers)), nextSpecifier()];
      const compare = (style, found, expected, mayBeLenient) => {
        seen.add(/^[A-Z_]+$/.test(expected) ? expected : "found");
        const isLenient =
          mayBeLenient && /MODULE_NOT_FOUND|DIR_IMPORT/.test(expected) && found.startsWith(dirname(root));
        if (found !== expected && !isLenient) differences.push({ seed, style, from, specifier, found, expected });
      };
      const paths = choose.pick([undefined, undefined, choose.some(PACKAGES, 0.3).map((each) => join(root, each))]);
      // Node's cache would carry one package's import of itself over to others that give the same paths.
      Module._pathCache = {};
      const required = resultOf(() => createRequire(from).resolve(specifier, { paths }));
      compare("require", answerOf(locate(specifier, from, "require", paths)), required, !from.includes("node_modules"));
      const { default: resolveInNode } = await import(pathToFileURL(from));
      const url = resultOf(() => resolveInNode(specifier));
      // For a `main` of "lib/", Node 24 finds lib.js and then names "lib/.js", which does not exist.
      if (url.endsWith("/.js")) continue;
      const ownUrl = urlOf(specifier, from);
      compare("meta", ownUrl.code ?? ownUrl.replace(/^file:\/*/, "/"), url.replace(/^file:\/*/, "/"), true);
      compare("import", answerOf(locate(specifier, from, "import")), loadedFrom(url), true);
    }
  }
  t.deepEqual(differences.slice(0, 8), []);
  t.is(seen.size, 9, `not every kind of answer came up: ${[...seen]}`);
});

const SOURCES = words(
  "index.ts index.js a.ts a.js a.mts a.mjs a.cts a/index.ts a/b.ts a/b.js lib.ts lib/index.ts lib/a.ts",
);
const FORMATS = [
  { module: "esnext", moduleResolution: "bundler" },
  { module: "commonjs", moduleResolution: "bundler" },
  { module: "nodenext" },
];

function typeScriptProject({ pick, some }) {
  const aliases = () => some(words("./src/* ./* ./src/lib/* ./src/*.js ./src/a ./src/a.js ./src/lib ./absent/*"), 0.3);
  const compilerOptions = {
    ...pick(FORMATS),
    allowJs: true,
    rootDir: "src",
    outDir: "dist",
    baseUrl: pick([undefined, undefined, "."]),
    customConditions: pick([[], ["custom"]]),
    paths: mapOf(some(words("@/* @/a/* @/a @/*.js p *"), 0.4), (key) =>
      aliases().filter((each) => key.includes("*") || !each.includes("*")),
    ),
  };
  const own = (prefix) => ({
    [prefix]: pick(["./dist/a.js", "./src/a.js"]),
    [`${prefix}/*`]: pick(["./dist/*", "./src/*"]),
  });
  const conditions = some(words("custom import require node default"), 0.7);
  const files = {
    ...mapOf(some(filesIn([".", "src", "src/lib"], SOURCES), 0.5), () => ""),
    ...mapOf(some(words("dist/a.js dist/a/b.js"), 0.5), () => ""),
    ...mapOf(filesIn(["node_modules/p"], words("custom.js import.js require.js node.js default.js")), () => ""),
    "node_modules/p/package.json": JSON.stringify({
      exports: mapOf(
        conditions.filter((each) => each !== "node" || compilerOptions.module === "nodenext"),
        (condition) => `./${condition}.js`,
      ),
    }),
    "package.json": JSON.stringify({
      name: "own",
      type: compilerOptions.module === "commonjs" ? undefined : pick([undefined, "module"]),
      imports: own("#x"),
      exports: own("."),
    }),
    ...pick([
      { "tsconfig.json": JSON.stringify({ compilerOptions }) },
      { "tsconfig.json": '{ "extends": "./base" }', "base.json": JSON.stringify({ compilerOptions }) },
    ]),
  };
  return realpathSync(folderWith(files));
}

test("TypeScript finds what the compiler finds", (t) => {
  const differences = [];
  let compared = 0;
  for (let seed = 0; seed < PROJECTS; seed++) {
    const { pick, some } = chooser(seed);
    const root = typeScriptProject({ pick, some });
    const { options } = ts.getParsedCommandLineOfConfigFile(join(root, "tsconfig.json"), {}, ts.sys);
    for (let i = 0; i < QUESTIONS; i++) {
      const from = join(root, pick(words("src/main.ts src/lib/main.ts src/main.mts src/main.cts")));
      const specifier =
        pick(words(". .. ./lib @ @ src p own #x")) +
        pick(["", "", ...words("/ /a /a/ /a.js /a.mjs /a.cjs /a/b /a/b.js /lib /index.js")]);
      const format = ts.getImpliedNodeFormatForFile(from, undefined, ts.sys, options);
      const emitted = options.module === ts.ModuleKind.NodeNext || !from.endsWith(".ts") ? format : undefined;
      const mode = emitted ?? options.module;
      const expected = ts.resolveModuleName(
        specifier,
        from,
        options,
        ts.sys,
        undefined,
        undefined,
        mode,
      ).resolvedModule;
      // The compiler takes "p/" for "p", though its output would not run, and does not fill in an empty "*".
      if (!expected || /^(p|own|#x|@|@\/a)\/$/.test(specifier)) continue;
      compared++;
      const found = answerOf(locate(specifier, from, "import"));
      if (found !== realpathSync(expected.resolvedFileName))
        differences.push({ seed, from, specifier, found, expected: expected.resolvedFileName });
    }
  }
  t.deepEqual(differences.slice(0, 8), []);
  t.true(compared > (PROJECTS * QUESTIONS) / 5);
});
