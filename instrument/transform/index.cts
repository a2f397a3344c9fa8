/** Source text to instrumented JavaScript: parse, find the scopes, lower each function, print. */
import type { CompiledModule, CompileError, CompileRequest, EarlyError } from "../compiled.js";
import { analyse } from "./analyse.cjs";
import { EvalSyntaxError } from "./eval-syntax.cjs";
import { lowerModule } from "./modules.cjs";
import { parse, SourceError } from "./parse.cjs";

export function transform(request: CompileRequest): CompiledModule | CompileError | EarlyError {
  try {
    const source = parse(request);
    return lowerModule(source, analyse(source, request));
  } catch (error) {
    if (error instanceof EvalSyntaxError) return { earlyError: error.message };
    if (!(error instanceof SourceError)) throw error;
    return { message: error.message, hint: error.hint, ...error.position };
  }
}
