/** Loads the transform and its compiler as scripts, whose bytecode can be cached. Parsing the compiler is most of a cold start. */
import { isAscii } from "node:buffer";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { digest, transformDigest } from "./cache.js";
import { evaluate } from "./code-cache.js";
import type * as Transform from "./transform/index.cjs";

type Load = (name: string) => unknown;

/** Where ts-morph keeps the compiler. The rest of it is 4 MB that the transform does not use. */
const COMPILER_FILE = "@ts-morph/common/dist/typescript.js";

function readCompiler(load: NodeJS.Require): Buffer | undefined {
  try {
    return readFileSync(createRequire(load.resolve("ts-morph")).resolve(COMPILER_FILE));
  } catch {
    return undefined;
  }
}

function loadCompiler(load: NodeJS.Require): object {
  const bytes = readCompiler(load);
  if (!bytes) return load("ts-morph") as object;
  const module = { exports: {} };
  // Without `require` it does not look for a file system, which stripping types has no use for.
  const text = `(function (module) {${bytes.toString(isAscii(bytes) ? "latin1" : "utf8")}\n})`;
  (evaluate(text, COMPILER_FILE, digest(bytes)) as (holder: object) => void)(module);
  return { ts: module.exports };
}

export function loadTransform(): typeof Transform {
  const load = createRequire(import.meta.url);
  const compiler = loadCompiler(load);
  const text = readFileSync(new URL("transform.bundle.js", import.meta.url), "latin1");
  const bundle = evaluate(text, "tsjpf/dist/instrument/transform.bundle.js", transformDigest()) as (load: Load) => typeof Transform;
  return bundle((name) => (name === "ts-morph" ? compiler : load(name)));
}
