import { cpuUsage } from "node:process";
import { cacheKey, readCached, writeCached } from "./cache.js";
import type { CompiledModule, CompileRequest } from "./compiled.js";
import { loadTransform } from "./load-transform.js";
import { Refusal } from "./refusal.js";
import type * as Transform from "./transform/index.cjs";

let loaded: typeof Transform | undefined;

/** The processor time that misses have taken, which a warm run would not need. */
export const misses = { microseconds: 0 };

/** Thrown where `eval` would throw a `SyntaxError`. */
export class IllegalText extends Error {}

/** Instruments source text. `file` only names it in a refusal. Equal keys mean equal output. */
export function compile(file: string, request: CompileRequest): CompiledModule & { readonly key: string } {
  // A program may evaluate any number of texts, so they stay off the disk. JSON keeps a lone surrogate, which UTF-8 would lose.
  const isKept = !request.surroundings;
  const key = cacheKey(isKept ? request : { ...request, text: JSON.stringify(request.text) });
  const cached = isKept && readCached(key);
  if (cached) return { ...cached, key };
  const before = cpuUsage();
  // Only a miss loads the compiler, which is slow to start.
  const output = (loaded ??= loadTransform()).transform(request);
  if ("earlyError" in output) throw new IllegalText(output.earlyError);
  if ("message" in output) throw new Refusal(output.message, output.hint, [{ file, line: output.line, column: output.column }]);
  if (!isKept) return { ...output, key };
  writeCached(key, output);
  const { user, system } = cpuUsage(before);
  misses.microseconds += user + system;
  return { ...output, key };
}
