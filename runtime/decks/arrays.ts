/**
 * Reading and writing an array at a lazy index, without deciding the index. Such a write is a move of a deck: the
 * places that the index may name become slots, the written value is the pivot, and each place gets a card. What was
 * read at that index before is what the pivot holds afterwards. So a swap is a move however it is written.
 */
import { isProxy } from "node:util/types";
import { diceWatch, facesOf, type Term } from "../dice/die.js";
import { touch } from "../heap/base.js";
import { type Composite, onParts, simplified } from "../lazy/composite.js";
import { picked, tableOf, termIn } from "../lazy/picks.js";
import { UNSET } from "../machine/code.js";
import { machine } from "../machine/machine.js";
import { arrayPrototype, getPrototypeOf, inheritance, isArray } from "../machine/primordials.js";
import { overlooked, overlooks, takesException } from "./assumptions.js";
import { cardIn, cardOf, dealtIn, fitsOnCard, READING, type Reading } from "./cards.js";
import { rollTo, whenDealt } from "./dealing.js";
import { addMove, type Deck, historyOf, isCurrent, isFree, newDeck, placeOf } from "./deck.js";
import { Kind } from "./moves.js";

/** The last few readings. One that is no longer here when its index is written to stays what it is. */
const recent: Reading[] = [];
const MOST_RECENT = 4;

const isPlainArray = (array: unknown): array is unknown[] =>
  isArray(array) &&
  !isProxy(array) &&
  getPrototypeOf(array) === arrayPrototype &&
  !inheritance.isExposed &&
  Object.isExtensible(array) &&
  !Object.hasOwn(array, "constructor") &&
  Object.getOwnPropertyDescriptor(array, "length")!.writable!;

/** Whether an element is there, can be written, and may go on a card. */
function isPlainAt(array: unknown[], place: number): boolean {
  const descriptor = Object.getOwnPropertyDescriptor(array, place);
  return descriptor !== undefined && descriptor.writable! && descriptor.configurable! && fitsOnCard(descriptor.value);
}

export function isPlainList(array: unknown): array is unknown[] {
  if (!isPlainArray(array)) return false;
  for (let at = 0; at < array.length; at++) if (!isPlainAt(array, at)) return false;
  return true;
}

/** The places that an index may name, in order, and their weights. */
class Index {
  readonly places: number[];
  readonly weights: bigint[];

  constructor(readonly term: Term<number>) {
    const totals = new Map<number, bigint>();
    for (const face of facesOf(term.die)) {
      const place = term.table.value[face] + 0;
      totals.set(place, (totals.get(place) ?? 0n) + term.die.weights.value[face]);
    }
    this.places = [...totals.keys()].sort((x, y) => x - y);
    this.weights = this.places.map((place) => totals.get(place)!);
  }

  static of(key: unknown, limit: number): Index | undefined {
    const term = termIn(key);
    const index = term && isFree(term.die) ? new Index(term) : undefined;
    const isValid = index?.places.every((place) => Number.isInteger(place) && place >= 0 && place < limit);
    return isValid && index!.places.length > 1 ? index : undefined;
  }

  /** What a reading found at each place, if it was made at this index. */
  foundBy({ index, values, card }: Reading): Map<number, unknown> | undefined {
    const { die, table } = termIn(index)!;
    if (card || die !== this.term.die || facesOf(die).some((face) => table.value[face] !== this.term.table.value[face]))
      return undefined;
    return new Map(facesOf(die).map((face) => [table.value[face] + 0, values[face]]));
  }
}

/** A snapshot does not keep the identity of a lazy value, so that is no test. */
function isSame(first: unknown, second: unknown): boolean {
  const [x, y] = [simplified(first), simplified(second)];
  const [term, otherTerm] = [termIn(x), termIn(y)];
  if (term && otherTerm) return term.die === otherTerm.die && term.table.id === otherTerm.table.id;
  const [one, other] = [cardIn(x), cardIn(y)];
  if (!one || !other) return Object.is(x, y);
  return (
    one.deck === other.deck && one.slot === other.slot && one.version === other.version && one.values === other.values
  );
}

/** `array[key]`, or UNSET if the index must be decided. */
export function readLazily(array: unknown, given: unknown): unknown {
  if (!isArray(array)) return UNSET;
  return onParts(() => {
    const key = picked(given);
    const dealt = termIn(key)?.die.deck && dealtIn(key);
    if (dealt && isPlainArray(array) && dealt.values.every((place) => isPlainAt(array, place as number)))
      return cardOf(
        dealt.deck,
        dealt,
        dealt.values.map((place) => array[place as number]),
      );
    const index = isPlainArray(array) ? Index.of(key, array.length + 1) : undefined;
    if (!index) return UNSET;
    const odd = index.places.filter((place) => !isPlainAt(array, place));
    const isEmpty =
      odd.length === 1 && !Object.getOwnPropertyDescriptor(array, odd[0])?.get && array[odd[0]] === undefined;
    if (odd.length > 0 && !(isEmpty && overlooks(index.term, odd[0]))) return UNSET;
    const values = tableOf(index.term.die, (face) => array[index.term.table.value[face]] ?? overlooked());
    const reading = { index: key as Composite, values, card: undefined };
    if (recent.push(reading) > MOST_RECENT) recent.shift();
    return READING.make([reading]);
  });
}

/** A slot for each value. The cards of one deck keep theirs, and any other value is a new item of it. */
function slotsFor(values: readonly unknown[]): { deck: Deck; slots: number[] } {
  const cards = values
    .map(cardIn)
    .map((card) => (card && !card.values && isCurrent(card.deck, card) ? card : undefined));
  const deck = cards.find((card) => card?.deck.birth.epoch === machine.epoch)?.deck ?? newDeck([], machine.epoch);
  const taken = new Set<number>();
  const slots = values.map((value, at) => {
    const card = cards[at];
    const slot = card?.deck === deck && !taken.has(card.slot) ? card.slot : deck.items.push(value) - 1;
    taken.add(slot);
    return slot;
  });
  return { deck, slots };
}

/** Makes the move, and returns the cards of its slots and then that of its pivot. */
function move(kind: Kind, index: Index, deck: Deck, slots: number[], pivot: number): Composite[] {
  const { die, table } = index.term;
  const at = historyOf(deck).length;
  addMove(deck, { kind, pivot, slots, weights: index.weights });
  diceWatch.current?.moved(die);
  die.spent = true;
  whenDealt(deck, [die], (picks) =>
    rollTo(
      die,
      facesOf(die).find((face) => table.value[face] === index.places[picks[at]])!,
    ),
  );
  return [...slots, pivot].map((slot) => cardOf(deck, placeOf(deck, slot)));
}

/** The readings that saw these values at the index's places. */
function readingsOf(index: Index, values: readonly unknown[], candidates: readonly Reading[] = recent): Reading[] {
  return candidates.filter((reading) => {
    const found = index.foundBy(reading);
    return found && index.places.every((place, at) => isSame(found.get(place), values[at]));
  });
}

/** Carries out `array[key] = value`, unless the index must be decided. */
export function writeLazily(array: unknown, given: unknown, value: unknown): boolean {
  if (!isArray(array)) return false;
  return onParts(() => {
    const key = picked(given);
    const index = isPlainArray(array) && fitsOnCard(value) ? Index.of(key, array.length) : undefined;
    if (!index?.places.every((place) => isPlainAt(array, place)) || takesException(index.term.die)) return false;
    const values = index.places.map((place) => array[place]);
    // One place may hold what was read at the index already, as after the first half of a swap. It ends as the pivot
    // does.
    const moved = values.findIndex((each) => READING.is(each) && index.foundBy(READING.partsOf(each)[0]));
    const early = moved < 0 ? [] : READING.partsOf(values[moved] as Composite);
    if (moved >= 0) {
      const found = index.foundBy(early[0])!;
      if (index.places.some((place, at) => at !== moved && !isSame(found.get(place), values[at]))) return false;
      values[moved] = value;
    }
    const isAt = (at: number): boolean => isSame(values[at], value);
    const own =
      moved >= 0 ? moved : isAt(values.length - 1) ? values.length - 1 : values.findIndex((_, at) => isAt(at));
    const readings = readingsOf(index, values, [...early, ...recent]);
    const { deck, slots } = slotsFor(own < 0 ? [...values, value] : values);
    const pivot = own < 0 ? slots.pop()! : slots[own];
    const cards = move(Kind.Swap, index, deck, slots, pivot);
    for (const reading of readings) reading.card = cards.at(-1);
    touch(array);
    // The place that the value came from holds it still, whichever place the index names.
    index.places.forEach((place, at) => (at !== own || at === moved) && (array[place] = cards[at]));
    return true;
  });
}

/** `array.splice(key, 1)` or `array.splice(key, 0, value)`, or UNSET if the index must be decided. */
export function spliceLazily(array: unknown, given: readonly unknown[]): unknown {
  return onParts(() => {
    const [key, count, ...added] = [picked(given[0]), ...given.slice(1)];
    const isTaking = count === 1 && added.length === 0;
    if (
      !(isTaking || (count === 0 && added.length === 1 && fitsOnCard(added[0]))) ||
      !termIn(key) ||
      !isPlainList(array)
    )
      return UNSET;
    const index = Index.of(key, array.length + added.length);
    if (!index?.places.every((place, at) => place === index.places[0] + at) || takesException(index.term.die))
      return UNSET;
    const [first] = index.places;
    const values = array.slice(first, first + index.places.length - added.length);
    const readings = isTaking ? readingsOf(index, values) : [];
    const { deck, slots } = slotsFor([...values, ...added]);
    const cards = move(isTaking ? Kind.Take : Kind.Insert, index, deck, slots, slots.at(-1)!).slice(0, -1);
    const taken = isTaking ? [cards.pop()!] : [];
    for (const reading of readings) reading.card = taken[0];
    touch(array);
    array.splice(first, values.length, ...cards);
    return taken;
  });
}
