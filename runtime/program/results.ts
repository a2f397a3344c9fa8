/**
 * The results that the entry returns, told apart as `assert.deepStrictEqual` would and by their hidden state too,
 * except that -0 counts as 0.
 */
import { inspect, type InspectOptions } from "node:util";
import { isMap, isNativeError, isProxy, isSet } from "node:util/types";
import type { Result } from "../contract/program.js";
import { countOfDealt, describeDeal } from "../decks/descriptions.js";
import { countOfForgotten, isForgotten } from "../decks/forgetting.js";
import { base, withOriginalBuiltIns } from "../heap/base.js";
import { dead, wrongGuess } from "../heap/dead.js";
import { SURELY_DENSE } from "../heap/image.js";
import { proxies } from "../heap/kinds.js";
import { privatesOf } from "../heap/privates.js";
import { type Composite, isComposite, mayBeObject } from "../lazy/composite.js";
import { type Draw, isDiscrete, isDraw, isLazy } from "../lazy/draw.js";
import { reachableFrom, replaceLazyIn } from "../lazy/exposure.js";
import { keyOf, meanOf, rangeOf } from "../lazy/summary.js";
import { machine } from "../machine/machine.js";
import { append, arrayPrototype, copyOf, getPrototypeOf, isArray, isObject, SafeMap } from "../machine/primordials.js";
import { lookAt } from "../source/engine-texts.js";
import { describeComposite, spreadOf } from "../text/descriptions.js";
import { hasLazyKeys, withKeysAs } from "../text/keys.js";
import { Fingerprints } from "./fingerprints.js";
import { splitForListing } from "./lazy-results.js";

const IN_FULL: InspectOptions = {
  depth: null,
  maxArrayLength: null,
  maxStringLength: null,
  breakLength: Infinity,
  compact: true,
  customInspect: false,
};
/** Deeper values are reported as text only. */
const MAX_JSON_DEPTH = 200;

const short = (x: number): string => `${Number(x.toPrecision(6)) || 0}`;

/** A draw that nothing has split further is shown as the range in which it lies. */
function showRange(draw: Draw): string {
  const { lower, upper } = rangeOf(draw);
  return short(lower) === short(upper) || isDiscrete(draw) ? `${lower}..${upper}` : `${short(lower)}..${short(upper)}`;
}

/** `found` gets the lazy values that the value holds. */
function show(value: unknown, options = IN_FULL, found: object[] = []): string {
  const texts: string[] = [];
  const textOf = (lazy: object): string => {
    found.push(lazy);
    return isDraw(lazy) ? showRange(lazy) : describeComposite(lazy as Composite);
  };
  if (isLazy(value)) return textOf(value as object);
  const reached = reachableFrom(value);
  if (!reached.some(isLazy) && !hasLazyKeys()) return inspect(value === 0 ? 0 : value, options);
  const restorers = reached.map((holder) =>
    replaceLazyIn(holder, (lazy) => Symbol(`\u2026${texts.push(textOf(lazy)) - 1}`)),
  );
  const text = inspect(value, options).replace(/Symbol\(\u2026(\d+)\)/g, (_, index: string) => texts[Number(index)]);
  for (const restore of restorers) restore();
  return withKeysAs(text, (key) => `[${textOf(key)}]`);
}

/** The pattern that the present run returns. It is described before any predicate can tell its values apart. */
let pattern: { value: unknown; key: string; result: Result } | undefined;

/** Splits the lazy values in a result, as far as they are to be listed. */
export function exposeResult(result: unknown): unknown {
  const { value, isPattern } = splitForListing(result);
  pattern = undefined;
  if (!isPattern) return value;
  withOriginalBuiltIns(() => {
    const deal = describeDeal(value);
    if (deal)
      return void (pattern = {
        value,
        key: `*${deal.text} ${deal.key}`,
        result: { text: deal.text, pattern: deal.pattern },
      });
    const found: object[] = [];
    const text = show(value, IN_FULL, found);
    const { count, evenness, key } = spreadOf(found.filter(isComposite));
    // Keys in another order make the same result, so a collection has fewer values than its parts.
    const hasKeys = hasLazyKeys() || reachableFrom(value).some((each) => isSet(each) || isMap(each));
    const isSure = !found.some(isDraw) && !hasKeys;
    pattern = {
      value,
      key: `*${text} ${key}`,
      result: {
        text,
        pattern: {
          count: Math.min(
            count * countOfDealt(found.filter(mayBeObject)) * countOfForgotten(found.filter(isForgotten).length),
            Number.MAX_VALUE,
          ),
          evenness: isSure ? evenness : undefined,
        },
      },
    };
  });
  return value;
}

/** False too if the list could have a getter, which must not run. */
const holdsOnlyNumbers = (list: readonly unknown[]): boolean =>
  !machine.mayBeIrregular && !base.byValue.has(list) && list.every(Number.isFinite);

/** The value as JSON, if JSON can hold it. `asKey` sorts the properties, and wants nothing left out. */
function toJson(value: unknown, asKey: boolean, depth = 0): string | undefined {
  if (typeof value === "number") return Number.isFinite(value) ? `${value}` : undefined;
  if (typeof value === "string" || typeof value === "boolean" || value === null) return JSON.stringify(value);
  if (typeof value !== "object" || depth > MAX_JSON_DEPTH || isProxy(value)) return undefined;
  const isList = Array.isArray(value);
  const keys = Object.keys(value);
  if (Object.getPrototypeOf(value) !== (isList ? Array : Object).prototype) return undefined;
  if (
    isList
      ? keys.length !== value.length || (keys.length > 0 && keys.at(-1) !== `${keys.length - 1}`)
      : Object.getOwnPropertySymbols(value).length > 0
  )
    return undefined;
  if (isList && holdsOnlyNumbers(value)) return `[${value.join(",")}]`;
  if (asKey && (Reflect.ownKeys(value).length > keys.length + Number(isList) || privatesOf(value))) return undefined;
  const parts: string[] = [];
  for (const key of asKey && !isList ? keys.sort() : keys) {
    const part = toJson(Object.getOwnPropertyDescriptor(value, key)!.value, asKey, depth + 1);
    if (part === undefined) return undefined;
    parts.push(isList ? part : `${JSON.stringify(key)}:${part}`);
  }
  return isList ? `[${parts.join(",")}]` : `{${parts.join(",")}}`;
}

function fromJson(json: string): Result {
  const value: unknown = JSON.parse(json);
  return { value, text: show(value) };
}

export function describeResult(value: unknown): Result {
  return withOriginalBuiltIns(() => {
    if (isDraw(value)) return { text: show(value), range: rangeOf(value), mean: () => meanOf(value) };
    const json = hasLazyKeys() && isObject(value) ? undefined : toJson(value, false);
    return json === undefined ? { text: show(value) } : fromJson(json);
  });
}

export function describeError(error: unknown): string {
  return withOriginalBuiltIns(() => {
    if (isLazy(error)) return show(error);
    if (!isNativeError(error))
      return typeof error === "string" ? error : inspect(error, { breakLength: Infinity, customInspect: false });
    const [name, message] = ["name", "message"]
      .map((key) => dataAt(error, key))
      .map((part) => (isLazy(part) ? show(part) : part));
    const text = [name, message].filter((part) => typeof part === "string" && part !== "").join(": ");
    return withKeysAs(text, describeComposite);
  });
}

/** Reads a property without calling a getter, which would be the program's code. */
function dataAt(object: object | null, key: string): unknown {
  return (
    object &&
    (Object.hasOwn(object, key)
      ? Object.getOwnPropertyDescriptor(object, key)!.value
      : dataAt(Object.getPrototypeOf(object) as object | null, key))
  );
}

/** Whether an array is sure to have nothing but its elements, and is short enough to copy. */
const isOrdinaryList = (value: unknown): value is unknown[] =>
  !machine.mayBeIrregular &&
  !proxies.any &&
  isArray(value) &&
  value.length <= SURELY_DENSE &&
  getPrototypeOf(value) === arrayPrototype &&
  !base.byValue.has(value);

/** Numbers the distinct results, in the order in which they are first returned. */
export class Results {
  private readonly ofPrimitives = new SafeMap<unknown, number>();
  private last: { items: unknown[]; index: number } | undefined;
  private readonly ofObjects = new SafeMap<string, number>();
  private fingerprints: Fingerprints | undefined;
  /** Kept small, since there may be millions: a primitive as it is, and anything else as its JSON or its text. */
  private readonly results: unknown[] = [];

  /** The index of a result. Equal results have the same one. */
  add(value: unknown): number {
    if (pattern && pattern.value === value) return withOriginalBuiltIns(() => this.addPattern(pattern!));
    if (isOrdinaryList(value)) return this.addList(value);
    if (isObject(value) || typeof value === "symbol") return withOriginalBuiltIns(() => this.addObject(value));
    return this.ofPrimitives.get(value) ?? this.keep(this.ofPrimitives, value, value);
  }

  /** Many runs in a row often return the same list, as those of a sort do, and comparing is far cheaper than a key. */
  private addList(list: unknown[]): number {
    const { last } = this;
    let isSame = last?.items.length === list.length;
    for (let i = 0; isSame && i < list.length; i++)
      isSame = list[i] === last!.items[i] && list[i] !== undefined && !isObject(list[i]);
    if (!isSame) this.last = { items: copyOf(list), index: withOriginalBuiltIns(() => this.addObject(list)) };
    return this.last!.index;
  }

  private addPattern({ value, key: shown, result }: NonNullable<typeof pattern>): number {
    const key = this.keyFor(value, shown);
    return this.ofObjects.get(key) ?? this.keep(this.ofObjects, key, result);
  }

  private addObject(value: unknown): number {
    if (isDraw(value))
      return this.ofObjects.get(keyOf(value)) ?? this.keep(this.ofObjects, keyOf(value), describeResult(value));
    const json = toJson(value, true);
    if (json !== undefined)
      return this.ofObjects.get(json) ?? this.keep(this.ofObjects, json, { json: toJson(value, false) });
    const key = this.keyFor(value, `~${show(value, { ...IN_FULL, sorted: true })}`);
    return this.ofObjects.get(key) ?? this.keep(this.ofObjects, key, describeResult(value));
  }

  /** The text shows a dead element as an accessor. The fingerprint looks out for those that the text hides. */
  private keyFor(value: unknown, text: string): string {
    if (dead.any && text.includes("[Getter/Setter]")) throw wrongGuess();
    return text + (this.fingerprints ??= new Fingerprints()).of(value);
  }

  private keep<K>(index: Map<K, number>, key: K, kept: unknown): number {
    index.set(lookAt(key), this.results.length);
    append(this.results, kept);
    return this.results.length - 1;
  }

  /** A key for each result, by index. Unlike the indices, the keys are the same in every thread. */
  keys(): string[] {
    const keys: string[] = [];
    for (const [value, index] of this.ofPrimitives) keys[index] = `${typeof value} ${String(value)}`;
    for (const [key, index] of this.ofObjects) keys[index] = key;
    return keys;
  }

  get(index: number): Result {
    const kept = this.results[index];
    if (!isObject(kept)) return describeResult(kept);
    return "json" in kept ? fromJson(kept.json as string) : (kept as Result);
  }
}
