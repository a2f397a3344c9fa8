/** What each built-in function of the language does to its receiver and its arguments. */
import { type Rule, standInByRule } from "../calls/stand-ins.js";
import { mapIteratorPrototype, setIteratorPrototype } from "../heap/cursor.js";
import { type AnyFunction, getPrototypeOf } from "../machine/primordials.js";
import { standIns } from "../machine/stand-in-table.js";

const reads = (takes = "n"): Rule => ({ tame: true, takes });
const writes = (takes = "n"): Rule => ({ tame: true, writes: true, takes });
/** For functions whose result, or whose effect on an argument, may be an irregular object, or that show accessors. */
const reflects = (takes = "n"): Rule => ({ takes });
const ofText = (rule: Rule): Rule => ({ ...rule, readsText: true });
/** The default for the methods of a class with state, which covers those that later engines add. */
const MAY_WRITE: Rule = { writes: true, takes: "w" };

const CALLBACK_METHODS = "forEach map filter some every find findIndex findLast findLastIndex reduce reduceRight";
const typedArray = getPrototypeOf(Uint8Array) as { prototype: object };

export const iteratorPrototypes = [
  getPrototypeOf([].keys())!,
  getPrototypeOf(""[Symbol.iterator]())!,
  getPrototypeOf("".matchAll(/ /g))!,
  mapIteratorPrototype,
  setIteratorPrototype,
];

/**
 * For each object, the rules of its functions. A key lists names with spaces between, and `*` is for the rest.
 * `Rule.takes` explains the letters.
 */
function rulesByOwner(): [object, Record<string, Rule>][] {
  const collection = {
    "get has keys values entries": reads(),
    set: writes("nv"),
    "add delete clear": writes(),
    forEach: reads("fv"),
    "*": MAY_WRITE,
  };
  const intl = Object.getOwnPropertyNames(Intl)
    .map((name) => Reflect.get(Intl, name) as AnyFunction)
    .flatMap((type) => [type, type.prototype ?? {}]) as object[];
  return [
    [
      globalThis,
      {
        ["Array Map Set Object String Symbol BigInt RegExp ArrayBuffer DataView parseInt encodeURI " +
        "encodeURIComponent decodeURI decodeURIComponent"]: reads(),
        "Error TypeError RangeError SyntaxError ReferenceError EvalError URIError AggregateError WeakRef": reads(),
        ["Int8Array Uint8Array Uint8ClampedArray Int16Array Uint16Array Int32Array Uint32Array " +
        "Float32Array Float64Array BigInt64Array BigUint64Array"]: reads("i"),
      },
    ],
    [Array, { "isArray of": reads("v"), from: reads("nfv") }],
    [
      Array.prototype,
      {
        "push unshift pop shift reverse": writes("v"),
        splice: writes("iiv"),
        fill: writes("vi"),
        copyWithin: writes("i"),
        sort: writes("c"),
        "slice at flat": reads("i"),
        concat: reads("v"),
        "indexOf lastIndexOf includes": { ...reads("ni"), searches: true },
        with: reads("iv"),
        toSpliced: reads("iiv"),
        toSorted: reads("c"),
        [`${CALLBACK_METHODS} flatMap`]: reads("fv"),
        "join toString toLocaleString toReversed keys values entries": reads(),
        "*": MAY_WRITE,
      },
    ],
    [typedArray, { from: reads("nfv"), of: reads() }],
    [
      typedArray.prototype,
      {
        fill: writes("ei"),
        set: writes("ni"),
        "reverse copyWithin": writes("i"),
        sort: writes("c"),
        toSorted: reads("c"),
        "slice subarray at": reads("i"),
        "indexOf lastIndexOf includes join keys values entries": reads(),
        [CALLBACK_METHODS]: reads("fv"),
        "*": MAY_WRITE,
      },
    ],
    [
      Object,
      {
        ["keys values entries getPrototypeOf getOwnPropertyNames getOwnPropertySymbols " +
        "isFrozen isSealed isExtensible"]: reads(),
        hasOwn: reads("nk"),
        getOwnPropertyDescriptor: reflects("nk"),
        defineProperty: reflects("wkn"),
        "assign defineProperties freeze seal preventExtensions setPrototypeOf": reflects("wn"),
        groupBy: reflects("nf"),
        "*": reflects(),
      },
    ],
    [
      Object.prototype,
      {
        "__defineGetter__ __defineSetter__": MAY_WRITE,
        "__lookupGetter__ __lookupSetter__": { ...reflects(), keepsBytes: true },
        "hasOwnProperty propertyIsEnumerable": { ...reads("k"), keepsBytes: true },
        "*": { ...reads(), keepsBytes: true },
      },
    ],
    [
      Reflect,
      {
        set: reflects("wkvw"),
        "get has": reads("nkn"),
        getOwnPropertyDescriptor: reflects("nkn"),
        "defineProperty deleteProperty": reflects("wkn"),
        "preventExtensions setPrototypeOf": reflects("wn"),
        "*": reads(),
      },
    ],
    [String, { fromCharCode: reads("i"), "*": reads() }],
    [
      String.prototype,
      {
        "charAt charCodeAt codePointAt at slice substring substr": ofText(reads("i")),
        repeat: reads("i"),
        "padStart padEnd": reads("in"),
        "concat toString valueOf trim trimStart trimEnd": reads(),
        "match matchAll": ofText(reflects("x")),
        "replace replaceAll": ofText(reads("xf")),
        "*": ofText(reads("x")),
      },
    ],
    [RegExp.prototype, { toString: reads(), "*": ofText(MAY_WRITE) }],
    [Map.prototype, collection],
    [Set.prototype, collection],
    [WeakMap.prototype, collection],
    [WeakSet.prototype, collection],
    [
      Date.prototype,
      {
        [Object.getOwnPropertyNames(Date.prototype)
          .filter((name) => name.startsWith("set"))
          .join(" ")]: writes("i"),
        "*": reads(),
      },
    ],
    [DataView.prototype, { "*": writes() }],
    [ArrayBuffer.prototype, { slice: reads(), "*": MAY_WRITE }],
    [ArrayBuffer, { isView: reads("v") }],
    [Error, { captureStackTrace: reflects("wn") }],
    [JSON, { parse: reads("nf"), stringify: reads("dfn"), "*": reflects() }],
    ...[
      Number,
      Number.prototype,
      BigInt,
      BigInt.prototype,
      Boolean.prototype,
      Symbol,
      Symbol.prototype,
      Date,
      Error.prototype,
      WeakRef.prototype,
      Function.prototype,
    ].map((owner): [object, Record<string, Rule>] => [owner, { "*": reads() }]),
    ...[...iteratorPrototypes, ...intl].map((owner): [object, Record<string, Rule>] => [owner, { "*": reflects() }]),
  ];
}

export function installRules(): void {
  const owners = rulesByOwner();
  const give = (native: unknown, rule: Rule): void => {
    if (typeof native === "function" && !standIns.has(native))
      standIns.set(native, standInByRule(native as AnyFunction, rule));
  };
  for (const [owner, rules] of owners) {
    for (const [names, rule] of Object.entries(rules))
      for (const name of names.split(" ")) give(Reflect.get(owner, name), rule);
  }
  for (const [owner, { "*": rest }] of owners) {
    if (!rest) continue;
    for (const key of Reflect.ownKeys(owner))
      if (key !== "constructor") give(Reflect.getOwnPropertyDescriptor(owner, key)!.value, rest);
  }
}
