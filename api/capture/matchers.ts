/** The asymmetric matchers that a test made ahead of the check. The checker makes them again with its own `expect`. */
import { makerOf, memberOf } from "./globals.js";
import type { Inspector } from "./inspector.js";

const KNOWN = /^(?:Any|Anything|CloseTo|(?:Array|Object|String)Containing|StringMatching)$/;

/** The member of `expect` that made it, and the arguments. Undefined for any other object. */
export function matcherOf(value: object, inspector: Inspector): { name: string; values: unknown[] } | undefined {
  if (memberOf(value, "$$typeof") !== Symbol.for("jest.asymmetricMatcher")) return undefined;
  const { name } = value.constructor;
  if (!KNOWN.test(name) || makerOf(value.constructor, inspector) !== "runner") return undefined;
  return {
    name: (memberOf(value, "inverse") ? "not." : "") + name[0].toLowerCase() + name.slice(1),
    values: [memberOf(value, "sample"), memberOf(value, "precision")],
  };
}
