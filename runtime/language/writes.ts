/** The write barrier as instrumented code meets it. Each `write…` returns the object that is about to change. */
import { isProxy, isTypedArray } from "node:util/types";
import { writeLazily } from "../decks/arrays.js";
import { writeAndForget } from "../decks/forgetting.js";
import { writeEntry } from "../decks/objects.js";
import { ArgumentCell } from "../heap/argument-cell.js";
import { base, touch, touchCell } from "../heap/base.js";
import { beforeNewPrototype, holdsIntegers, proxies } from "../heap/kinds.js";
import { truncate } from "../lazy/arithmetic.js";
import { overwrite, storePick, storeUnknown } from "../lazy/bytes.js";
import { mayBeObject, whole } from "../lazy/composite.js";
import { convertible } from "../lazy/conversions.js";
import { isDiscrete, isDraw, isLazy } from "../lazy/draw.js";
import { settleIfDiscrete } from "../lazy/exposure.js";
import { requireOwnKeys } from "../lazy/hidden-keys.js";
import { settle } from "../lazy/integers.js";
import { isPick } from "../lazy/picks.js";
import { isWide, tangle } from "../lazy/tangles.js";
import { isUnknown } from "../lazy/unknown.js";
import { Cell, Closure, UNSET } from "../machine/code.js";
import { machine, restart } from "../machine/machine.js";
import {
  arrayPrototype,
  get,
  globalObject,
  imul,
  isArray,
  isIndex,
  isObject,
  isView,
  NativeReferenceError,
  NativeTypeError,
  set,
  uncurry,
} from "../machine/primordials.js";
import { mutators } from "../machine/stand-in-table.js";
import { noteCaveat } from "../source/caveats.js";
import { hasLazyKeys, keyIn, requireNoIndex } from "../text/keys.js";

export const cell = (value: unknown): Cell => new Cell(value);

export function setCell(target: Cell, value: unknown): void {
  if (target.clean) touchCell(target);
  machine.wrote = true;
  target.value = value;
}

/** Throws if a variable is read before its initialisation, in the temporal dead zone. */
export function ready(value: unknown, name: string): unknown {
  if (value !== UNSET) return value;
  throw new NativeReferenceError(
    name === "this"
      ? "Must call super constructor in derived class before accessing 'this' or returning from derived constructor"
      : `Cannot access '${name}' before initialization`,
  );
}

export function argumentsObject(list: IArguments): IArguments {
  machine.mayBeIrregular = true;
  return list;
}

export const argumentCell = (list: IArguments, index: number): Cell =>
  index < list.length ? ArgumentCell.share(list, index) : new Cell(undefined);

export function write<T>(object: T): T {
  if (mayBeObject(object)) return write(whole(object) as T);
  if (machine.hiddenKeys) requireOwnKeys(object);
  if (isObject(object)) touch(object);
  return object;
}

/** For a key that is no index. An array with such a property is irregular (`machine.mayBeIrregular`). */
export function writeNamed<T>(object: T): T {
  if (isArray(object)) machine.mayBeIrregular = true;
  return write(object);
}

/** For a change that may make any object irregular, as a symbol key, an accessor or a new prototype does. */
export function writeOddly<T>(object: T): T {
  machine.mayBeIrregular = true;
  return write(object);
}

export function writePrototype<T>(object: T): T {
  if (mayBeObject(object)) return writePrototype(whole(object) as T);
  beforeNewPrototype(object);
  return writeOddly(object);
}

/** For `object[key] = value`. It leaves the key to write in `machine.key`. */
export function writeKeyed<T>(object: T, key: unknown, value?: unknown): T {
  // A loop mostly writes to the array that it wrote to last, which has been through the barrier already.
  if (object !== base.lastArray || typeof key !== "number" || (key & 0x3fffffff) !== key)
    return writeAtAnyKey(object, key, value) as T;
  machine.wrote = true;
  machine.key = key;
  return object;
}

function writeAtAnyKey(object: unknown, given: unknown, value: unknown): unknown {
  const isDone = isLazy(given) && writeAtRandom(object, given, value);
  const key = isDone ? "done" : keyIn(object, given);
  const target = isDone ? { done: undefined } : writeKeyedSlowly(object, key);
  machine.key = key;
  return target;
}

function writeAtRandom(object: unknown, key: unknown, value: unknown): boolean {
  if (machine.plan.decks) return isArray(object) ? writeLazily(object, key, value) : writeEntry(object, key, value);
  return !!machine.plan.kept && isDraw(key) && isDiscrete(key) && writeAndForget(object, settle(key), value);
}

function writeKeyedSlowly<T>(object: T, key: unknown): T {
  if (!proxies.any && isArray(object) && object !== arrayPrototype) base.lastArray = object;
  if (hasLazyKeys() && (isArray(object) || isView(object))) requireNoIndex(key);
  if (machine.lazyBytes) overwrite(object, key);
  if (typeof key === "number") return key >>> 0 === key && key < 2 ** 32 - 1 ? write(object) : writeNamed(object);
  if (key === "__proto__") return writePrototype(object);
  return typeof key === "string" && key !== "constructor" ? writeNamed(object) : writeOddly(object);
}

/** The value to store under a key of `object`, which the engine converts if it is a typed array's or a length. */
export function stored(object: unknown, key: unknown, value: unknown): unknown {
  return isObject(value) ? storedObject(object, key, value) : value;
}

function storedObject(object: unknown, key: unknown, value: object): unknown {
  if (isView(object) && (typeof key !== "string" || isIndex(key)) && typeof key !== "symbol" && isTypedArray(object)) {
    if (isPick(value)) return storePick(object, key, value);
    // Storing a wide draw would take all its bits.
    const tangled = isWide(value) ? tangle("imul", imul, value, 1) : value;
    if (isUnknown(tangled) && object[Symbol.toStringTag][0] !== "B") {
      storeUnknown(object, key, tangled);
      return 0;
    }
    // An array of integers truncates, which for a draw is done here, lazily.
    return isDraw(value) && holdsIntegers(object) ? truncate(value) : convertible(value);
  }
  if (key === "length" && isArray(object) && !(proxies.any && isProxy(object))) return convertible(value);
  return key === "__proto__" && mayBeObject(value) ? whole(value) : installed(key, value);
}

/** The methods by which native code converts an object. */
export const CONVERTERS = ["valueOf", "toString", "toLocaleString", "toJSON", Symbol.toPrimitive];
const includes = uncurry(Array.prototype.includes);
const NativeMath = Math;
const IS_SPREADABLE = Symbol.isConcatSpreadable;

const BUILT_IN_CONVERTER =
  "A built-in function is installed as a valueOf, a toString or a toJSON. If it returns a draw, other built-ins take " +
  "that for an object. Wrap it in a function of your own";
const CALL_SITES = "The program sets Error.prepareStackTrace, and the call sites that it gets are not those of Node";

/** Passes on the value of a new property. Under a few keys, a function is one that the engine will call unasked. */
export function installed<T>(key: unknown, value: T): T {
  // The engine tests the truth of this one.
  if (typeof value !== "function") return key === IS_SPREADABLE ? (settleIfDiscrete(value) as T) : value;
  if (includes(CONVERTERS, key)) {
    // The write barrier would not see the changes, so none of the program's objects may be in the base heap.
    if (mutators.has(value) && (machine.plan.baseModules > 0 || machine.plan.world !== "none"))
      restart({ baseModules: 0, world: "none" });
    // These return a draw, or may, and do not pass through `returned`.
    if (mutators.has(value) || (value as unknown) === get(NativeMath, "random"))
      noteCaveat("engine", BUILT_IN_CONVERTER);
  } else if (key === "prepareStackTrace" && Closure.is(value)) noteCaveat("engine", CALL_SITES);
  return value;
}

export function getGlobal(name: string): unknown {
  if (!(name in globalObject)) throw new NativeReferenceError(`${name} is not defined`);
  return get(globalObject, name);
}

export function setGlobal(name: string, value: unknown, strict: boolean): void {
  if (strict) getGlobal(name);
  if (!set(writeNamed(globalObject), name, value) && strict)
    throw new NativeTypeError(`Cannot assign to read only property '${name}' of the global object`);
}
