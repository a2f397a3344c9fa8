import { createRequire } from "node:module";
import { cacheKey, readCached, writeCached } from "./cache.js";
import type { CompiledModule, CompileRequest } from "./compiled.js";
import { Refusal } from "./refusal.js";
import type * as Transform from "./transform/index.cjs";

/** Thrown where `eval` would throw a `SyntaxError`. */
export class IllegalText extends Error {}

/** Instruments source text. `file` only names it in a refusal. Equal keys mean equal output. */
export function compile(file: string, request: CompileRequest): CompiledModule & { readonly key: string } {
  // A program may evaluate any number of texts, so they stay off the disk. JSON keeps a lone surrogate, which UTF-8 would lose.
  const isKept = !request.surroundings;
  const key = cacheKey(isKept ? request : { ...request, text: JSON.stringify(request.text) });
  const cached = isKept && readCached(key);
  if (cached) return { ...cached, key };
  // The transform is CommonJS so that it can load here, synchronously and only on a miss: the compiler is slow to start.
  const { transform } = createRequire(import.meta.url)("./transform/index.cjs") as typeof Transform;
  const output = transform(request);
  if ("earlyError" in output) throw new IllegalText(output.earlyError);
  if ("message" in output) throw new Refusal(output.message, output.hint, [{ file, line: output.line, column: output.column }]);
  if (isKept) writeCached(key, output);
  return { ...output, key };
}
