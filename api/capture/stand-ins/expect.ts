/** The `expect` of Vitest and Jest, with the matchers on which they agree. Any other use refuses the check. */
import type { Tools } from "./tools.js";

export function makeExpect({ refuse }: Tools): (actual: unknown) => object {
  type Data = Record<PropertyKey, unknown>;
  const lacks = (what: string): never =>
    refuse(
      `${what} is not available in the checker`,
      "Use a basic matcher such as toBe or toEqual, use node:assert, or return true or false",
    );
  const isObject = (value: unknown): value is Data => typeof value === "object" && value !== null;
  const tagOf = (value: unknown): string => Object.prototype.toString.call(value).slice(8, -1);
  const keysOf = (data: Data, isStrict: boolean): PropertyKey[] =>
    Reflect.ownKeys(data).filter(
      (key) => Object.prototype.propertyIsEnumerable.call(data, key) && (isStrict || data[key] !== undefined),
    );

  type Mode = "loose" | "strict" | "subset";
  type Comparison = (a: unknown, b: unknown) => boolean;

  /** What `expect.any(Number)` and its like give. */
  class Matcher {
    readonly #test: (value: unknown, same: Comparison) => boolean;

    constructor(test: (value: unknown, same: Comparison) => boolean) {
      this.#test = test;
    }

    /** The runners differ on whether the mode of the assertion, and their rule for collections, hold inside. */
    matches(value: unknown, mode: Mode, depth: number): boolean {
      return this.#test(value, (a, b) => {
        const isEqual = equal(a, b, "loose", depth + 1, true);
        const agrees = mode === "loose" || equal(a, b, mode, depth + 1, true) === isEqual;
        return agrees ? isEqual : lacks("This mix of an asymmetric matcher with toMatchObject or toStrictEqual");
      });
    }

    asymmetricMatch(value: unknown): boolean {
      return this.matches(value, "loose", 0);
    }
  }

  const isAsymmetric = (value: unknown): boolean => isObject(value) && typeof value.asymmetricMatch === "function";

  function equal(a: unknown, b: unknown, mode: Mode = "loose", depth = 0, isInMatcher = false): boolean {
    if (isAsymmetric(a)) lacks("An asymmetric matcher as the actual value");
    if (b instanceof Matcher) return b.matches(a, mode, depth);
    if (isAsymmetric(b)) lacks("A custom asymmetric matcher");
    if (Object.is(a, b)) return true;
    if (
      mode === "subset" &&
      !isObject(a) &&
      tagOf(b) === "Object" &&
      keysOf(b as Data, true).every((key) => key in Object(a))
    )
      lacks("Matching a primitive against an object");
    if (!isObject(a) || !isObject(b)) return false;
    if (depth > 100) lacks("A comparison of cyclic data");
    const tag = tagOf(b);
    if (tagOf(a) !== tag) return mode === "subset" && tag === "Object" && lacks(`Matching a ${tagOf(a)}`);
    if (mode === "strict" && Object.getPrototypeOf(a) !== Object.getPrototypeOf(b))
      return Object.getPrototypeOf(a) && Object.getPrototypeOf(b) ? false : lacks("Comparing a bare object strictly");
    const same = (x: unknown, y: unknown): boolean => equal(x, y, mode, depth + 1, isInMatcher);
    if (isInMatcher && (tag === "Set" || tag === "Map")) lacks(`A ${tag} inside an asymmetric matcher`);
    if (tag === "Date") return Object.is(Number(a), Number(b));
    if (tag === "RegExp") return String(a) === String(b);
    if (a instanceof Set && b instanceof Set && ![...a, ...b].some(isObject))
      return a.size === b.size && [...a].every((item) => b.has(item));
    if (a instanceof Map && b instanceof Map && ![...a.keys(), ...b.keys()].some(isObject))
      return a.size === b.size && [...a].every(([key, item]) => b.has(key) && same(item, b.get(key)));
    if (tag === "Object" ? Symbol.iterator in a || Symbol.iterator in b : !tag.endsWith("Array"))
      lacks(`Comparing this ${tag}`);
    // Jest overlooks `undefined` at the end of an array, and Vitest does not.
    const isUneven = tag !== "Object" && a.length !== b.length;
    if (isUneven && mode === "strict") return false;
    if (mode === "subset" && tag === "Object") return keysOf(b, true).every((key) => key in a && same(a[key], b[key]));
    for (const key of keysOf(b, true))
      if (b[key] instanceof Matcher && a[key] === undefined && same(undefined, b[key]))
        lacks("An asymmetric matcher that accepts a missing value");
    const [own, other] = [a, b].map((data) => keysOf(data, mode === "strict"));
    const isEqual = own.length === other.length && own.every((key) => Object.hasOwn(b, key) && same(a[key], b[key]));
    return isEqual && isUneven ? lacks("Comparing arrays that differ only in undefined items") : isEqual;
  }

  function given<Type>(value: unknown, ...types: string[]): Type {
    if (!types.includes(typeof value)) throw new TypeError(`expect() needs a ${types[0]} here, not ${typeof value}`);
    return value as Type;
  }
  const number = (value: unknown): number => given(value, "number", "bigint");
  const text = (value: unknown): string => given(value, "string");
  const items = (value: unknown): unknown[] => [...(value as Iterable<unknown>)];
  const callsOf = (mock: unknown): unknown[][] => (mock as { mock: { calls: unknown[][] } }).mock.calls;

  const matchers: Record<string, (actual: unknown, ...values: unknown[]) => boolean> = {
    toBe: (a, b) => Object.is(a, b),
    toEqual: (a, b) => equal(a, b),
    toStrictEqual: (a, b) => equal(a, b, "strict"),
    toMatchObject: (a, b) => equal(given(a, "object"), given(b, "object"), "subset"),
    toBeTruthy: (a) => Boolean(a),
    toBeFalsy: (a) => !a,
    toBeNull: (a) => a === null,
    toBeUndefined: (a) => a === undefined,
    toBeDefined: (a) => a !== undefined,
    toBeNaN: (a) => Number.isNaN(a),
    toBeTypeOf: (a, type) => typeof a === type,
    toBeInstanceOf: (a, type) => a instanceof (type as new () => unknown),
    toBeGreaterThan: (a, b) => number(a) > number(b),
    toBeGreaterThanOrEqual: (a, b) => number(a) >= number(b),
    toBeLessThan: (a, b) => number(a) < number(b),
    toBeLessThanOrEqual: (a, b) => number(a) <= number(b),
    toBeCloseTo: (a, b, digits = 2) =>
      Number.isFinite(b) ? Math.abs(number(a) - number(b)) < 10 ** -number(digits) / 2 : a === b,
    toHaveLength: (a, length) => number((a as Data).length) === length,
    toContain: (a, item) => (typeof a === "string" ? a.includes(text(item)) : items(a).some((each) => each === item)),
    toContainEqual: (a, item) => items(a).some((each) => equal(each, item)),
    toMatch: (a, part) =>
      typeof part === "string" ? text(a).includes(part) : new RegExp(part as RegExp).test(text(a)),
    toHaveProperty(a, path, ...wanted) {
      if (typeof path === "string" && (path.includes("[") || (path.includes(".") && path in Object(a))))
        lacks("This path of toHaveProperty");
      let found = a;
      for (const key of Array.isArray(path) ? (path as string[]) : text(path).split(".")) {
        if (found === null || found === undefined || !(key in Object(found))) return false;
        found = (found as Data)[key];
      }
      return wanted.length === 0 || equal(found, wanted[0]);
    },
    toHaveBeenCalled: (mock) => callsOf(mock).length > 0,
    toHaveBeenCalledOnce: (mock) => callsOf(mock).length === 1,
    toHaveBeenCalledTimes: (mock, count) => callsOf(mock).length === count,
    toHaveBeenCalledWith: (mock, ...values) => callsOf(mock).some((call) => equal(call, values)),
    toHaveBeenNthCalledWith: (mock, nth, ...values) => equal(callsOf(mock)[(nth as number) - 1], values),
    toHaveBeenLastCalledWith: (mock, ...values) => equal(callsOf(mock).at(-1), values),
  };

  const PRIMITIVE_TYPES = new Map<unknown, string>(
    [String, Number, Boolean, BigInt, Symbol, Function].map((type) => [type, type.name.toLowerCase()]),
  );

  /** Those that `expect.not` has too. */
  function asymmetricWith(isNegated: boolean): Data {
    const onText = (holds: (value: string) => boolean): Matcher =>
      new Matcher((value) => {
        if (value instanceof String) lacks("Matching a String object");
        return (typeof value === "string" && holds(value)) !== isNegated;
      });
    return {
      stringContaining: (part: unknown) => (text(part), onText((value) => value.includes(part as string))),
      stringMatching(source: unknown): Matcher {
        const pattern = new RegExp(source instanceof RegExp ? source : text(source));
        if (pattern.global || pattern.sticky) lacks("stringMatching with the flag g or y");
        return onText((value) => pattern.test(value));
      },
      closeTo: (wanted: unknown, digits: unknown = 2) =>
        new Matcher((value) => {
          if (value instanceof Number) lacks("Matching a Number object");
          return typeof value === "number" && matchers.toBeCloseTo(value, number(wanted), digits) !== isNegated;
        }),
      arrayContaining: (wanted: unknown) =>
        new Matcher((value, same) => {
          if (!Array.isArray(wanted)) throw new TypeError("expect.arrayContaining() needs an array");
          return wanted.every((item) => Array.isArray(value) && value.some((each) => same(each, item))) !== isNegated;
        }),
      objectContaining: (wanted: unknown) =>
        new Matcher((value, same) => {
          const keys = keysOf(given(wanted, "object"), true);
          const isMatch = keys.every(
            (key) => Boolean(value) && key in Object(value) && same((value as Data)[key], (wanted as Data)[key]),
          );
          // Jest matches only objects that are no arrays, with or without `not`.
          if (isMatch !== isNegated && (typeof value !== "object" || Array.isArray(value)))
            lacks("objectContaining on what is no object");
          return isMatch !== isNegated;
        }),
    };
  }

  const anything = (): Matcher => new Matcher((value) => value !== null && value !== undefined);
  function any(type: unknown): Matcher {
    const maker = given<new () => unknown>(type, "function");
    return new Matcher((value) =>
      maker === Object
        ? typeof value === "object"
        : typeof value === PRIMITIVE_TYPES.get(maker) || value instanceof maker,
    );
  }

  /** What is not among an object's own members is looked up here. */
  const refusing = (path: string): object =>
    new Proxy({}, { get: (_, key) => (typeof key === "string" && key !== "then" ? lacks(path + key) : undefined) });

  function assertionsWith(isNegated: boolean): Data {
    const methods: Data = {};
    for (const [name, holds] of Object.entries(matchers))
      methods[name] = function (this: { actual: unknown }, ...values: unknown[]): void {
        if (holds(this.actual, ...values) !== isNegated) return;
        const error = new Error(`expect(…)${isNegated ? ".not" : ""}.${name}(…) failed`);
        throw Object.assign(error, { name: "AssertionError" });
      };
    return Object.setPrototypeOf(methods, refusing("expect(…).")) as Data;
  }

  const [plain, negated] = [false, true].map(assertionsWith);
  const expect = (actual: unknown): object => ({ __proto__: plain, actual, not: { __proto__: negated, actual } });
  const not: unknown = Object.setPrototypeOf(asymmetricWith(true), refusing("expect.not."));
  Object.assign(expect, asymmetricWith(false), { any, anything, not });
  return Object.setPrototypeOf(expect, refusing("expect.")) as typeof expect;
}
