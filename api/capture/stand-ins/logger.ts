/** A logger of pino's or winston's that only prints. Theirs rest on streams, which cannot be carried. */
import type { Tools } from "./tools.js";

/** `methods` are those that log. In winston they return the logger. To use one of the `others` refuses. */
type MakeLogger = (name: string, methods: string[], others: string[], returnsItself: boolean) => object;

export function makeLogger({ refuse }: Tools): MakeLogger {
  return (name, methods, others, returnsItself) => {
    const lacks = (what: string): never =>
      refuse(
        `The function uses ${name}.${what}, which a logger does not have in the checker`,
        "Only log with it, or put a mock in its place",
      );
    const logger = {
      child(this: object, _bindings: unknown, options?: unknown): object {
        return options === undefined ? (Object.create(this) as object) : lacks("child() with options");
      },
    } as Record<string, unknown>;
    for (const method of methods)
      logger[method] = function (this: object): unknown {
        return returnsItself ? this : undefined;
      };
    for (const key of others)
      Object.defineProperty(logger, key, { get: () => lacks(key), set: () => lacks(key), configurable: true });
    return logger;
  };
}
