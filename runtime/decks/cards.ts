/**
 * Lazy values that may be objects. A card is what a slot of a deck holds. A reading is an element at a lazy index,
 * which becomes a card if a swap at that index follows.
 *
 * Both stand for one of a list of values, by the face of a die. They can be moved about for nothing. A property of one
 * is lazy in turn, numbers and strings become picks and text, and any other use splits it. The program can test for
 * null, an array or a function without asking the runtime, so no such value is ever behind one.
 */
import { isProxy } from "node:util/types";
import { settleValues } from "../dice/asking.js";
import { type Die, facesOf } from "../dice/die.js";
import { kindOf, ORDINARY } from "../heap/kinds.js";
import { type Composite, defineFamily, isComposite, onParts, simplified, whole } from "../lazy/composite.js";
import { isLazy } from "../lazy/draw.js";
import { termIn } from "../lazy/picks.js";
import { UNSET } from "../machine/code.js";
import { append, get, toObject } from "../machine/primordials.js";
import { dataAt } from "../text/operands.js";
import { fromResults } from "../text/parts.js";
import { type Deck, dieAt, isCurrent, seatOf } from "./deck.js";
import type { Place } from "./tracking.js";

export interface Card extends Place {
  readonly deck: Deck;
  /** What it is for each item, if not the item itself. */
  readonly values: readonly unknown[] | undefined;
}

export interface Reading {
  /** A pick. */
  readonly index: Composite;
  /** For each face of its die. */
  readonly values: readonly unknown[];
  card: Composite | undefined;
}

interface Options {
  readonly die: Die;
  readonly values: readonly unknown[];
}

export function fitsOnCard(value: unknown): boolean {
  if (typeof value !== "object")
    return typeof value === "string" || typeof value === "boolean" || (typeof value === "number" && value === value);
  return value !== null && (isComposite(value) || (!isLazy(value) && !isProxy(value) && kindOf(value) === ORDINARY));
}

function propertyOf(value: Composite, key: PropertyKey): unknown {
  const { die, values } = onParts(() => optionsOf(value));
  const found: unknown[] = [];
  let isPlain = true;
  for (let face = 0; face < values.length && isPlain; face++) {
    append(found, isLazy(values[face]) ? UNSET : dataAt(values[face], key));
    isPlain = found[face] !== UNSET;
  }
  if (!isPlain) {
    const item = onParts(() => settleValues(die, values));
    return get(toObject(item) as object, key, item);
  }
  return onParts(() => {
    const card = cardIn(value);
    const areObjects = found.every((each) => typeof each === "object" && fitsOnCard(each)) && new Set(found).size > 1;
    return card && areObjects ? cardOf(card.deck, card, found) : fromResults(die, found);
  });
}

const properties = new Proxy(
  Object.create(null) as object,
  {
    __proto__: null,
    get: (_, key, value: Composite) => propertyOf(value, key),
  } as ProxyHandler<object>,
);

function settle({ die, values }: Options): never {
  return whole(settleValues(die, values)) as never;
}

function open(value: Composite): unknown {
  const { die, values } = optionsOf(value);
  const isLazyOrObject = facesOf(die).some((face) => typeof values[face] === "object");
  return isLazyOrObject ? value : fromResults(die, values);
}

const cardFrom = ([deck, slot, version, values]: readonly unknown[]): Card => ({ deck, slot, version, values }) as Card;

function optionsOfCard(card: Card): Options {
  const die = dieAt(card.deck, card);
  return { die, values: (card.values ?? card.deck.items).slice(0, die.weights.value.length).map(simplified) };
}

function optionsOfReading({ index, values, card }: Reading): Options {
  return card ? optionsOf(card) : { die: termIn(index)!.die, values: values.map(simplified) };
}

const CARD = defineFamily<unknown>(
  "any",
  properties,
  (parts) => settle(optionsOfCard(cardFrom(parts))),
  (parts) => parts,
  open,
);

function simplifyReading(parts: readonly Reading[]): Composite | readonly Reading[] {
  if (parts[0].card) return parts[0].card;
  const { die, values } = optionsOfReading(parts[0]);
  const [first, ...others] = facesOf(die).map((face) => values[face]);
  return others.every((other) => Object.is(other, first)) ? (first as Composite) : parts;
}

export const READING = defineFamily<Reading>(
  "any",
  properties,
  ([reading]) => settle(optionsOfReading(reading)),
  simplifyReading,
  open,
);

const isCardLike = (value: unknown): value is Composite => CARD.is(value) || READING.is(value);

const optionsOf = (value: Composite): Options =>
  CARD.is(value) ? optionsOfCard(cardFrom(CARD.partsOf(value))) : optionsOfReading(READING.partsOf(value)[0]);

export function cardOf(deck: Deck, { slot, version }: Place, values?: readonly unknown[]): Composite {
  return CARD.make([deck, slot, version, values]);
}

export function cardIn(value: unknown): Card | undefined {
  if (READING.is(value)) return cardIn(READING.partsOf(value)[0].card);
  return CARD.is(value) ? cardFrom(CARD.partsOf(value)) : undefined;
}

const plainWhereKnown = (values: readonly unknown[]): readonly unknown[] =>
  values.some(isComposite) ? values.map(simplified) : values;

/** A card, or a pick that depends on one alone, with its value for each item. */
export function dealtIn(value: unknown): (Card & { values: readonly unknown[] }) | undefined {
  const card = cardIn(value);
  if (card) return { ...card, values: plainWhereKnown(card.values ?? card.deck.items) };
  const [reading] = READING.is(value) ? READING.partsOf(value) : [];
  const term = termIn(reading?.index ?? value);
  if (!term?.die.deck) return undefined;
  const { slot, version } = seatOf(term.die);
  return { deck: term.die.deck as Deck, slot, version, values: reading?.values ?? term.table.value };
}

/** Applies a test to a value that may be a card, which is split by the answer alone. */
export function classify<T>(value: Composite, test: (item: unknown) => T): T | typeof UNSET {
  if (!isCardLike(value)) return UNSET;
  return onParts(() => {
    const { die, values } = optionsOf(value);
    return values.some(isLazy)
      ? UNSET
      : settleValues(
          die,
          values.map((item) => test(item)),
        );
  });
}

export const areAllDifferent = (values: readonly unknown[]): boolean =>
  !values.some(isLazy) && new Set(values).size === values.length;

/** Whether two values are dealt from one deck, and if so, known to be equal or to differ for that reason alone. */
export function areEqualCards(first: unknown, second: unknown): boolean | undefined {
  if (!isComposite(first) || !isComposite(second)) return undefined;
  return onParts(() => {
    const [x, y] = [first, second].map(dealtIn);
    if (!x || x.deck !== y?.deck || x.values.length !== y.values.length) return undefined;
    if (x.values !== y.values && x.values.some((value, item) => value !== y.values[item])) return undefined;
    if (x.slot === y.slot && x.version === y.version) return true;
    return isCurrent(x.deck, x) && isCurrent(x.deck, y) && areAllDifferent(x.values) ? false : undefined;
  });
}
