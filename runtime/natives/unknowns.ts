/** The pure natives that carry unknown values along, and those that make one of a text with too many values. */
import { Buffer } from "node:buffer";
import { format, formatWithOptions, inspect } from "node:util";
import { isUint8Array } from "node:util/types";
import { withOriginalBuiltIns } from "../heap/base.js";
import { countPending, storedUnknown, storeUnknown } from "../lazy/bytes.js";
import { onParts } from "../lazy/composite.js";
import { isDiscrete, isDraw, isLazy } from "../lazy/draw.js";
import { reachableFrom } from "../lazy/exposure.js";
import { boundsOfOperand, derive, isWide, tangle } from "../lazy/tangles.js";
import { ANY_NUMBER, isUnknown, unknown } from "../lazy/unknown.js";
import { UNSET } from "../machine/code.js";
import { machine } from "../machine/machine.js";
import { type AnyFunction, apply, get, imul, isObject, isView, SafeWeakMap } from "../machine/primordials.js";
import { type Form, formOf, standIns } from "../machine/stand-in-table.js";
import { hasFewValues } from "../text/numbers.js";
import { alphabetOf, Blur, blurOf, compose, isText, lengthsOf, partsOf, piecesOf, unknownText } from "../text/parts.js";
import { bufferOf, proxies } from "../heap/kinds.js";
import { callable } from "../calls/stand-ins.js";
import { isPick } from "../lazy/picks.js";

type Lazy = NonNullable<Form["lazy"]>;

/** Puts `lazy` before any form that a native has already. */
function addForm(native: unknown, lazy: Lazy): void {
  const form = formOf(native as object);
  const next = form.lazy;
  form.lazy = (receiver, values): unknown => {
    const result = lazy(receiver, values);
    return result === UNSET && next ? next(receiver, values) : result;
  };
}

const isNumeric = (value: unknown): boolean =>
  typeof value === "number" || isUnknown(value) || isDraw(value) || isPick(value);

const ROUNDING = ["floor", "ceil", "round", "trunc"];

/** The result of a function of `Math`, if it is unknown. */
export function unknownResult(native: AnyFunction, values: readonly unknown[]): unknown {
  const { name } = native;
  let hasUnknown = false;
  for (let i = 0; i < values.length; i++) {
    if (!isNumeric(values[i])) return undefined;
    hasUnknown ||= isUnknown(values[i]);
  }
  if (native === imul)
    return isLazy(values[0]) || isLazy(values[1]) ? tangle("imul", imul, values[0], values[1]) : undefined;
  if (!hasUnknown || values.length > 2) return undefined;
  return withOriginalBuiltIns(() => {
    const bounds = values.map(boundsOfOperand);
    const [{ low, high, isInteger }] = bounds;
    const at = (end: "low" | "high"): number => native(...bounds.map((each) => each[end])) as number;
    const isMonotone = ROUNDING.includes(name) || name === "min" || name === "max";
    const isFinite = bounds.every((each) => Number.isFinite(each.high - each.low));
    if (isFinite && name === "abs")
      return derive({ low: Math.max(0, low, -high), high: Math.max(-low, high), isInteger }, values[0]);
    const areIntegers = ROUNDING.includes(name) || bounds.every((each) => each.isInteger);
    const result = isFinite && isMonotone ? { low: at("low"), high: at("high"), isInteger: areIntegers } : ANY_NUMBER;
    return derive(result, values[0], values[1]);
  });
}

function arePlain(values: readonly unknown[]): boolean {
  for (let i = 0; i < values.length; i++) if (isObject(values[i])) return false;
  return true;
}

function installNumerals(): void {
  const { toExponential, toLocaleString, toPrecision, toString } = Number.prototype;
  for (const native of [toExponential, toLocaleString, toPrecision, toString])
    addForm(native, (receiver, values) => {
      if (!isUnknown(receiver) || !arePlain(values)) return UNSET;
      // The native method checks the arguments.
      apply(native, 0.5, values);
      return onParts(() => compose([blurOf(receiver)]));
    });
  addForm(String.fromCharCode, (_, values) =>
    machine.composites && withOriginalBuiltIns(() => values.some(isUnknown) && values.every(isNumeric))
      ? onParts(() => compose(values.map((code) => (isUnknown(code) ? blurOf(code, 1, 1) : new Blur(undefined, 1, 1)))))
      : UNSET,
  );
}

/** Whether native code could not be given a value, because it has too many cases. */
function isTangled(value: unknown): boolean {
  if (isUnknown(value)) return true;
  if (isDraw(value)) return !isDiscrete(value) || (isWide(value) && boundsOfOperand(value).high >= 2 ** 31);
  return isText(value) && onParts(() => !hasFewValues(partsOf(value)));
}

const MANY_BYTES = 4;

const hasManyRandomBytes = (value: unknown): boolean =>
  machine.lazyBytes && isView(value) && countPending(bufferOf(value), value.byteOffset, value.byteLength) >= MANY_BYTES;

/** The length of a text with too many values, if that is sure and each character is ASCII. */
function asciiLength(text: unknown): number | undefined {
  if (!isText(text) || !isTangled(text)) return undefined;
  return onParts(() => {
    const pieces = piecesOf(partsOf(text));
    const [least, most] = lengthsOf(pieces);
    return least === most && isAscii(text) ? least : undefined;
  });
}

const isAscii = (text: unknown): boolean =>
  onParts(() => /^[^\x80-\uffff]*$/.test(alphabetOf(piecesOf(partsOf(text))) ?? "\x80"));

function unknownBytes<T extends Uint8Array>(bytes: T): T {
  const byte = unknown({ low: 0, high: 255, isInteger: true, bits: 8, shortcuts: 0, origin: undefined });
  for (let i = 0; i < bytes.length; i++) storeUnknown(bytes, i, byte);
  return bytes;
}

const isByteEncoding = (name: unknown): boolean =>
  name === undefined || name === "utf8" || name === "utf-8" || name === "latin1" || name === "ascii";

function installEncoders(): void {
  const { alloc, from } = Buffer;
  const { Uint8Array: Bytes } = globalThis;
  addForm(from, (_, values) => {
    const length = values.length <= 2 && isByteEncoding(values[1]) ? asciiLength(values[0]) : undefined;
    return length === undefined ? UNSET : unknownBytes(alloc(length));
  });
  addForm(TextEncoder.prototype.encode, (_, values) => {
    const length = asciiLength(values[0]);
    return length === undefined ? UNSET : unknownBytes(new Bytes(length));
  });
  addForm(btoa, (_, values) =>
    isText(values[0]) && isTangled(values[0]) && isAscii(values[0]) ? unknownText() : UNSET,
  );
}

/** Text that is made from plain data. An object that is more than that could run code of the program's. */
function installFormatting(): void {
  const isData = (value: object): boolean =>
    isLazy(value) ||
    value === Object.prototype ||
    value === Array.prototype ||
    ((Array.isArray(value) || Object.getPrototypeOf(value) === Object.prototype) &&
      Reflect.ownKeys(value).every(
        (key) => typeof key === "string" && "value" in Object.getOwnPropertyDescriptor(value, key)!,
      ));
  for (const native of [format, formatWithOptions, inspect])
    addForm(native, (_, values) =>
      withOriginalBuiltIns(() => {
        if (proxies.any) return UNSET;
        const reached = values.flatMap(reachableFrom);
        // A cycle or a BigInt makes `%j` behave in its own way.
        const mayThrow =
          native !== inspect && values.some((value) => typeof value === "string" && value.includes("%j"));
        if (mayThrow || !reached.some(isTangled) || !reached.every(isData)) return UNSET;
        return compose([...reached.filter(isUnknown).map((each) => blurOf(each)), ...partsOf(unknownText())]);
      }),
    );
}

const DIGITS: Readonly<Record<string, string>> = {
  hex: "0123456789abcdef",
  base64: "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/=",
  base64url: "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_",
};

/** A digest of the same length as a plain one, of which nothing more is known. */
function unknownLike(plain: unknown, encoding: unknown): unknown {
  if (isUint8Array(plain)) return unknownBytes(plain);
  const alphabet = typeof encoding === "string" && Object.hasOwn(DIGITS, encoding) ? DIGITS[encoding] : undefined;
  const { length } = plain as string;
  return alphabet ? onParts(() => compose([new Blur(alphabet, length, length)])) : unknownText();
}

const isTangledInput = (value: unknown): boolean => (isText(value) && isTangled(value)) || hasManyRandomBytes(value);

/** The hashes that were not given some of their input. No state can hold a hash, so each run makes its own. */
const blind = new SafeWeakMap<object, true>();
const layered = new SafeWeakMap<object, true>();

function layer(
  owner: object,
  name: string,
  around: (inner: AnyFunction, receiver: object, values: unknown[]) => unknown,
): void {
  const native = get(owner, name) as AnyFunction | undefined;
  if (!native || layered.has(native)) return;
  layered.set(native, true);
  const inner = callable(native);
  standIns.set(native, function (this: object, ...values: unknown[]): unknown {
    return around(inner, this, values);
  });
}

/** Lets the hashes of `node:crypto` take input with too many values. */
export function modelHashes(crypto: Record<string, { prototype: object }>): void {
  for (const { prototype } of [crypto.Hash, crypto.Hmac]) {
    layer(prototype, "update", (inner, hash, values) => {
      if (!isTangledInput(values[0]) || (values[1] !== undefined && !isByteEncoding(values[1])))
        return apply(inner, hash, values);
      const result: unknown = apply(inner, hash, [""]);
      blind.set(hash, true);
      return result;
    });
    layer(prototype, "copy", (inner, hash, values) => {
      const copy = apply(inner, hash, values) as object;
      if (blind.has(hash)) blind.set(copy, true);
      return copy;
    });
    layer(prototype, "digest", (inner, hash, values) => {
      const digest: unknown = apply(inner, hash, values);
      return blind.has(hash) ? unknownLike(digest, values[0]) : digest;
    });
  }
  layer(crypto, "hash", (inner, receiver, values) =>
    isTangledInput(values[1]) && !isObject(values[2])
      ? unknownLike(apply(inner, receiver, [values[0], "", values[2]]), values[2] ?? "hex")
      : apply(inner, receiver, values),
  );
}

/** Called before `Buffer.prototype.toString` is replaced. */
export function installDecoding(): void {
  const toString = Buffer.prototype.toString as AnyFunction;
  const { alloc } = Buffer;
  addForm(toString, (bytes, values) => {
    if (!machine.lazyBytes || !isUint8Array(bytes) || values.length > 1 || !arePlain(values)) return UNSET;
    let holdsUnknown = false;
    for (let i = 0; i < bytes.length; i++) {
      const byte = storedUnknown(bytes, i);
      holdsUnknown ||= byte !== undefined;
      if (byte) blurOf(byte);
    }
    return holdsUnknown ? unknownLike(apply(toString, alloc(bytes.length), values), values[0]) : UNSET;
  });
}

/** These throw on a missing receiver before they look at their key. core-js tests that with a draw. */
function installAccessorChecks(): void {
  for (const name of ["__defineGetter__", "__defineSetter__"]) {
    const native = get(Object.prototype, name) as AnyFunction;
    addForm(native, (receiver) => (receiver == null ? (apply(native, receiver, []) as unknown) : UNSET));
  }
}

export function installUnknowns(): void {
  installAccessorChecks();
  installNumerals();
  installEncoders();
  installFormatting();
}
