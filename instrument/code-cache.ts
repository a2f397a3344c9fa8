/** The engine's bytecode on disk, which spares a warm start the parsing of large scripts. */
import { Buffer } from "node:buffer";
import { arch, platform, version } from "node:process";
import { Script } from "node:vm";
import { keyOf, readEntry, writeEntry } from "./cache.js";

/** A smaller script compiles in about the time that its entry takes to read. */
const LEAST_LENGTH = 10_000;

/** When an entry was made, as its last byte. Functions compile when first called, so a later entry holds more of them. */
export const enum Stage { Missing, Loaded, Finished }

const scripts: { readonly key: string; readonly script: Script; readonly tag: string; kept: Stage }[] = [];

/** Bytecode starts with hashes of the engine's version and flags. `node:v8` has them too, but takes 3 ms to load. */
const engineTag = (): string => new Script("").createCachedData().toString("hex", 0, 16);

/**
 * Evaluates a script. The engine checks little more than the length of the text against the bytecode, so `identity`
 * must determine the text. Bytecode holds its script's name, and fits only one version of the engine and its flags.
 */
export function evaluate(text: string, filename: string, identity: string): unknown {
  if (text.length < LEAST_LENGTH) return new Script(text, { filename }).runInThisContext();
  const tag = engineTag();
  const key = keyOf("bytecode", JSON.stringify([identity, filename, tag, version, platform, arch]));
  const entry = readEntry(key);
  const script = new Script(text, { filename, cachedData: entry?.subarray(0, -1) });
  const kept: Stage = entry && !script.cachedDataRejected ? entry[entry.length - 1] : Stage.Missing;
  if (kept !== Stage.Finished) scripts.push({ key, script, tag, kept });
  return script.runInThisContext();
}

/** Stores the scripts that have no entry from this stage. */
export function keepBytecode(stage = Stage.Loaded): void {
  const due = scripts.filter(({ kept }) => kept < stage);
  const tag = due.length > 0 && engineTag();
  for (const each of due) {
    if (each.tag === tag) writeEntry(each.key, Buffer.concat([each.script.createCachedData(), Buffer.of(stage)]));
    each.kept = stage;
  }
}
