/**
 * The methods of strings, on lazy text. Where a call depends on just one die, the native method is called for each
 * face. Otherwise the method has a model here or in patterns.ts. What has neither is split, or gives unknown text.
 */
import { diceOf, type Term } from "../dice/die.js";
import { truncate } from "../lazy/arithmetic.js";
import { onParts, whole } from "../lazy/composite.js";
import { concrete, type Draw, isDiscrete, isDraw, isLazy } from "../lazy/draw.js";
import { countOf } from "../lazy/integers.js";
import { deferring, picked, tableOf, termIn } from "../lazy/picks.js";
import { MOST_FACES } from "../lazy/ties.js";
import { UNSET } from "../machine/code.js";
import { type AnyFunction, isObject } from "../machine/primordials.js";
import { formOf } from "../machine/stand-in-table.js";
import { isSamePart } from "../text/comparing.js";
import { lengthOf } from "../text/length.js";
import { matches, mayHaveSurrogates } from "../text/matching.js";
import { hasFewValues, textAt } from "../text/numbers.js";
import {
  alphabetOf,
  Blur,
  compose,
  concatenate,
  fromResults,
  isTerm,
  isText,
  lengthsOf,
  Numeral,
  type Part,
  partsOf,
  piecesOf,
  sureUnitsOf,
  TEXT,
  unknownText,
} from "../text/parts.js";
import { literally } from "../text/regex.js";
import { mapCharacters, reaches, slice, takeUnits } from "../text/slicing.js";
import { drawUnread } from "../text/uuid.js";

/** Given the receiver's parts, and arguments that are primitive or lazy. It returns UNSET for a case that it lacks. */
export type Model = (parts: readonly Part[], ...values: unknown[]) => unknown;

export const isPrimitive = (value: unknown): boolean =>
  isLazy(value) || (!isObject(value) && typeof value !== "symbol" && typeof value !== "bigint");

/** As the language's ToIntegerOrInfinity. */
function integer(value: unknown, fallback = 0): number {
  if (value === undefined) return fallback;
  return Math.trunc(Number(concrete(isDraw(value) ? truncate(value) : value, "a position"))) || 0;
}

const cutOut = (parts: readonly Part[], from: number, to?: number): unknown =>
  compose(drawUnread(slice(parts, from, to)));

function at(parts: readonly Part[], position: number): unknown {
  if (position >= 0) return reaches(parts, position) ? cutOut(parts, position, position + 1) : undefined;
  const isLongEnough = lengthsOf(piecesOf(parts))[0] >= -position || sureUnitsOf(parts).length >= -position;
  return isLongEnough ? cutOut(parts, position, position + 1 || Infinity) : undefined;
}

function codeAt(parts: readonly Part[], position: number, outside: unknown): unknown {
  if (position < 0 || !reaches(parts, position)) return outside;
  const [unit] = sureUnitsOf(slice(parts, position, position + 1));
  return isTerm(unit)
    ? fromResults(
        unit.die,
        unit.table.value.map((value) => value.charCodeAt(0)),
      )
    : unit.charCodeAt(0);
}

const LONGEST = 2 ** 16;

function padding(atStart: boolean): Model {
  return (parts, wanted, filler = " ") => {
    const length = integer(wanted);
    if (isLazy(filler) || length > LONGEST) return UNSET;
    const pieces = piecesOf(parts);
    const [least, most] = lengthsOf(pieces);
    const fill = (size: number): string => "".padEnd(length - size, `${filler as string}`);
    if (least >= length || filler === "") return compose(pieces);
    if (pieces.some((piece) => piece instanceof Blur)) {
      const [start, [blur]] = takeUnits(pieces, Infinity);
      const likely = atStart ? [] : (blur as Blur).likely;
      const sure = atStart ? [] : start;
      const alphabet = alphabetOf([...pieces, fill(0)]);
      return compose([...sure, new Blur(alphabet, length - sure.length, Math.max(length, most) - sure.length, likely)]);
    }
    const pad = fill(whole(lengthOf(TEXT.make(pieces))) as number);
    return compose(atStart ? [pad, ...pieces] : [...pieces, pad]);
  };
}

/** Only a capital sigma changes its case by what is around it, and only a surrogate pair as two units together. */
function casing(native: (this: string) => string): Model {
  return (parts) => {
    if (mayHaveSurrogates(parts) || alphabetOf(piecesOf(parts))!.includes("\u03a3")) return UNSET;
    return compose(mapCharacters(parts, (text) => native.call(text)));
  };
}

function trimmed(parts: readonly Part[], atStart: boolean): readonly Part[] {
  const hasNoSpace = (part: Part): boolean =>
    part instanceof Numeral ||
    (alphabetOf([part])
      ?.split("")
      .every((character) => character.trim() !== "") ??
      false);
  let rest = parts;
  while (!rest.every(hasNoSpace) && matches(rest, atStart ? "^\\s" : "\\s$"))
    rest = atStart ? slice(rest, 1) : slice(rest, 0, -1);
  return rest;
}

/** `pattern` makes a regular expression of the escaped text that is sought. */
function seeking(
  pattern: (sought: string) => string,
  within: (parts: readonly Part[], position: number) => readonly Part[],
): Model {
  return (parts, sought, position) => {
    if (isLazy(sought) && !hasFewValues(partsOf(sought)))
      return holdsAsIs(parts, partsOf(sought), pattern(""), position);
    const searched = position === undefined ? parts : within(parts, Math.max(0, integer(position)));
    return matches(searched, pattern(literally(`${concrete(sought, "text") as string}`))) ?? UNSET;
  };
}

/** True if a text has the very parts of another, at the place that `anchor` names. */
function holdsAsIs(parts: readonly Part[], sought: readonly Part[], anchor: string, position: unknown): unknown {
  const fits = (part: Part, at: number, index: number): boolean => {
    const found = parts[at + index];
    if (typeof part !== "string" || typeof found !== "string") return isSamePart(part, found);
    const isOpen = (edge: number, mark: string): boolean => index === edge && anchor !== mark;
    return isOpen(0, "^")
      ? found.endsWith(part)
      : isOpen(sought.length - 1, "$")
        ? found.startsWith(part)
        : found === part;
  };
  const last = parts.length - sought.length;
  const places = last < 0 ? [] : anchor === "^" ? [0] : anchor === "$" ? [last] : [...Array(last + 1).keys()];
  return (position === undefined && places.some((at) => sought.every((part, index) => fits(part, at, index)))) || UNSET;
}

function indexOf(parts: readonly Part[], sought: unknown, position: unknown): unknown {
  if (isLazy(sought) || sought === "") return UNSET;
  const source = literally(`${sought as string}`);
  let index = Math.max(0, integer(position));
  const isThere = matches(slice(parts, index), source);
  if (!isThere) return isThere === undefined ? UNSET : -1;
  while (!matches(slice(parts, index), `^${source}`)) index++;
  return index;
}

const { prototype } = String;

const MODELS: Readonly<Record<string, Model>> = {
  toString: compose,
  valueOf: compose,
  concat: (parts, ...values) => compose([...parts, ...values.flatMap(partsOf)]),
  slice: (parts, from, to) => cutOut(parts, integer(from), integer(to, Infinity)),
  substring(parts, from, to) {
    const ends = [integer(from), integer(to, Infinity)].map((end) => Math.max(0, end));
    return cutOut(parts, Math.min(...ends), Math.max(...ends));
  },
  substr(parts, from, length) {
    const [start, size] = [integer(from), Math.max(0, integer(length, Infinity))];
    return start >= 0 ? cutOut(parts, start, start + size) : cutOut(slice(parts, start), 0, size);
  },
  at: (parts, position) => at(parts, integer(position)),
  charAt(parts, position) {
    const index = integer(position);
    return index < 0 ? "" : cutOut(parts, index, index + 1);
  },
  charCodeAt: (parts, position) => codeAt(parts, integer(position), NaN),
  codePointAt: (parts, position) => (mayHaveSurrogates(parts) ? UNSET : codeAt(parts, integer(position), undefined)),
  padStart: padding(true),
  padEnd: padding(false),
  repeat(parts, times) {
    const count = integer(times);
    return count >= 0 && count * parts.length <= LONGEST
      ? compose(Array<readonly Part[]>(count).fill(parts).flat())
      : UNSET;
  },
  toUpperCase: casing(prototype.toUpperCase),
  toLowerCase: casing(prototype.toLowerCase),
  trimStart: (parts) => compose(trimmed(parts, true)),
  trimEnd: (parts) => compose(trimmed(parts, false)),
  trim: (parts) => compose(trimmed(trimmed(parts, true), false)),
  includes: seeking((sought) => sought, slice),
  startsWith: seeking((sought) => `^${sought}`, slice),
  endsWith: seeking(
    (sought) => `${sought}$`,
    (parts, end) => slice(parts, 0, end),
  ),
  indexOf,
};

/** These never throw on primitives, so their result may be left unknown. */
const GIVES_TEXT = new Set(["toUpperCase", "toLowerCase", "replace", "replaceAll"]);
const TAKES_POSITIONS = new Set(["at", "charAt", "charCodeAt", "codePointAt", "slice", "substring", "substr"]);

/** The parts of a text, with the digits of small integers worked out. */
function smallParts(text: unknown): readonly Part[] {
  const isSmall = (part: Part): boolean =>
    part instanceof Numeral && isDiscrete(part.draw) && countOf(part.draw) <= MOST_FACES;
  return partsOf(text).flatMap((part): readonly Part[] => (isSmall(part) ? piecesOf([part]) : [part]));
}

/** Calls a pure native function for each face, if its receiver and its arguments depend on just one die. */
export function onOneDie(native: AnyFunction, operands: readonly unknown[]): unknown {
  const lists = operands.map((operand) =>
    isText(operand) ? smallParts(operand) : isLazy(operand) ? [termIn(operand)] : [],
  );
  const lazy = lists.flat().filter((part) => typeof part !== "string");
  if (!lazy.every((part) => part !== undefined && isTerm(part as Part)) || diceOf(lazy as Term[]).length !== 1)
    return UNSET;
  const { die } = lazy[0] as Term;
  const valueAt = (operand: unknown, at: number, face: number): unknown =>
    isText(operand)
      ? textAt(lists[at] as Part[], face)
      : isLazy(operand)
        ? termIn(operand)!.table.value[face]
        : operand;
  let results: unknown[];
  try {
    results = tableOf(die, (face) => {
      const [receiver, ...values] = operands.map((operand, at) => valueAt(operand, at, face));
      return native.apply(receiver, values) as unknown;
    });
  } catch {
    return UNSET;
  }
  return results.some(isObject) ? UNSET : fromResults(die, results);
}

function someLazy(receiver: unknown, values: readonly unknown[]): boolean {
  let found = isLazy(receiver);
  for (let i = 0; i < values.length && !found; i++) found = isLazy(values[i]);
  return found;
}

const truncated = (value: unknown): unknown =>
  isDraw(value) ? picked(deferring(value, () => truncate(value))) : value;

/** A method of strings on primitives and lazy values. */
function callOnText(
  name: string,
  native: AnyFunction,
  receiver: unknown,
  given: readonly unknown[],
  model = MODELS[name],
): unknown {
  const values = given.map(TAKES_POSITIONS.has(name) ? truncated : picked);
  const tabulated = onOneDie(native, [receiver, ...values]);
  if (tabulated !== UNSET) return tabulated;
  const parts = partsOf(receiver);
  const modelled = model ? model(parts, ...values) : UNSET;
  return modelled === UNSET && GIVES_TEXT.has(name) && !hasFewValues(parts) ? unknownText() : modelled;
}

function installMethods(): void {
  for (const name of Object.getOwnPropertyNames(prototype)) {
    const native: unknown = Reflect.get(prototype, name);
    if (typeof native !== "function" || name === "constructor") continue;
    formOf(native).lazy = (receiver, values): unknown => {
      if (!someLazy(receiver, values) || !(typeof receiver === "string" || isText(receiver))) return UNSET;
      return onParts(() =>
        values.every(isPrimitive) ? callOnText(native.name, native as AnyFunction, receiver, values) : UNSET,
      );
    };
  }
}

/** For a function that maps each of its arguments, or each character of its one argument, to text. */
function installSpelling(): void {
  for (const native of [String.fromCharCode, String.fromCodePoint] as AnyFunction[]) {
    formOf(native).lazy = (_, values): unknown => {
      if (!someLazy(undefined, values)) return UNSET;
      return onParts(() => {
        if (!values.every(isPrimitive)) return UNSET;
        const codes = values.map((value) => (native === String.fromCharCode ? truncated(value) : picked(value)));
        const texts = codes.map((code) =>
          isLazy(code) ? onOneDie(native, [undefined, code]) : (native(code) as string),
        );
        return texts.includes(UNSET) ? UNSET : concatenate(texts);
      });
    };
  }
  for (const native of [encodeURI, encodeURIComponent]) {
    formOf(native).lazy = (_, values): unknown => {
      if (!someLazy(undefined, values) || !isLazy(values[0])) return UNSET;
      return onParts(() =>
        mayHaveSurrogates(partsOf(values[0])) ? UNSET : compose(mapCharacters(partsOf(values[0]), native)),
      );
    };
  }
  formOf(String).lazy = (_, values): unknown =>
    values.length > 0 && isLazy(values[0]) ? concatenate([values[0]]) : UNSET;
}

function numeralOf(draw: Draw, radix: unknown = 10): unknown {
  const isRadix = typeof radix === "number" && Number.isInteger(radix) && radix >= 2 && radix <= 36;
  return isRadix ? compose([new Numeral(draw, radix, 0)]) : UNSET;
}

function installNumerals(): void {
  for (const native of [Number.prototype.toString, Number.prototype.toPrecision, Number.prototype.toLocaleString]) {
    formOf(native).lazy = (receiver, values): unknown => {
      if (!isLazy(receiver) || isText(receiver)) return UNSET;
      return onParts(() => {
        if (!values.every(isPrimitive)) return UNSET;
        const number = picked(receiver);
        if (!isDraw(number)) return onOneDie(native, [number, ...values]);
        if (native === Number.prototype.toString) return numeralOf(number, whole(values[0]));
        if (isDiscrete(number) || someLazy(undefined, values)) return UNSET;
        // The native method checks the arguments.
        (native as AnyFunction).apply(0.5, values);
        return unknownText();
      });
    };
  }
}

export function installStrings(): void {
  installMethods();
  installSpelling();
  installNumerals();
}
