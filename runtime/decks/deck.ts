/**
 * A deck is a collection that random moves have rearranged (moves.ts), none of which is carried out. What a slot holds
 * is decided only when the program looks. The slot then gets a die whose faces are the deck's items, so that picks and
 * text work on it as on any other. Such dice are not independent, and take their odds from here: by counting if the
 * slots are a fair deal (fairness.ts), and else by following the items through the moves (tracking.ts).
 *
 * The die that chose a move is "spent". The deck's odds take no account of what might be learnt of it later, so if the
 * program looks at one, the check starts again without decks.
 */
import { FORGETTING } from "../contract/plan.js";
import { dealer } from "../dice/asking.js";
import { diceWatch, type Die, facesOf, fairDie } from "../dice/die.js";
import type { Odds } from "../dice/odds.js";
import { Memo } from "../exact/memo.js";
import { machine, restart } from "../machine/machine.js";
import { leaveUnexplored } from "../source/places.js";
import { countDeals } from "./counting.js";
import { proofOf } from "./fairness.js";
import { after, type History, historyWithId, type Move, noMoves } from "./moves.js";
import { type Origin, originsOf, type Place } from "./tracking.js";

/** Plain data, which a snapshot saves as it would the program's own. */
export interface Deck {
  readonly items: unknown[];
  /** The number of its `History`. */
  history: number;
  /** The slots that have a die. */
  readonly seen: Seen[];
  /** It has one face, and tells how old the deck is. */
  readonly birth: Die;
  /** Set if its cards are the members of a collection, one for each move. */
  readonly isSet?: boolean;
}

export interface Seen extends Place {
  readonly dealt: Die;
}

export const newDeck = (items: unknown[], epoch: number): Deck => ({
  items,
  history: noMoves().id,
  seen: [],
  birth: fairDie(1, epoch),
});

export const historyOf = (deck: Deck): History => historyWithId(deck.history);

export function addMove(deck: Deck, move: Move): void {
  deck.history = after(historyOf(deck), move).id;
}

/** A slot as it is now. */
export const placeOf = (deck: Deck, slot: number): Place => ({ slot, version: historyOf(deck).changedAt[slot] });

/** Whether no move has touched the slot since. */
export const isCurrent = (deck: Deck, { slot, version }: Place): boolean => historyOf(deck).changedAt[slot] === version;

export function seat(deck: Deck, { slot, version }: Place, dealt: Die): Die {
  dealt.deck = deck;
  diceWatch.current?.seen(dealt);
  deck.seen.push({ slot, version, dealt });
  return dealt;
}

export const dieAt = (deck: Deck, place: Place): Die =>
  deck.seen.find(({ slot, version }) => slot === place.slot && version === place.version)?.dealt ??
  seat(deck, place, fairDie(deck.items.length, deck.birth.epoch));

export const seatOf = (die: Die): Seen => (die.deck as Deck).seen.find(({ dealt }) => dealt === die)!;

/** The slots of which something has been learnt. */
export const constrained = (deck: Deck): Seen[] => deck.seen.filter(({ dealt }) => dealt.weights.value.includes(0n));

export const isFairDeal = (deck: Deck, places: readonly Place[]): boolean =>
  places.every((place) => isCurrent(deck, place) && proofOf(historyOf(deck)).closed.has(place.slot));

export const allows = ({ dealt }: Seen, item: number): boolean => dealt.weights.value[item] > 0n;

function refuseSlots(): never {
  leaveUnexplored(
    "This looks at too many items of a shuffled collection at once",
    "Ask about fewer of them. Where a shuffle is not fair, one or two items can be followed exactly.",
  );
}

function oddsByCounting(deck: Deck, others: readonly Seen[], die: Die, classes: readonly number[]): Odds {
  const { pool } = proofOf(historyOf(deck));
  const itemsOf = (dealt: Die): number[] => facesOf(dealt).filter((item) => pool.has(item));
  const sets = others.map(({ dealt }) => itemsOf(dealt));
  const own = itemsOf(die);
  const answers = [...new Set(own.map((item) => classes[item]))].sort((x, y) => x - y);
  // Items that are in the same sets have the same chance.
  const counts = new Map<string, bigint>();
  const countWith = (item: number): bigint => {
    const key = others.map((other) => Number(allows(other, item))).join("");
    if (!counts.has(key)) counts.set(key, countDeals([...sets, [item]]) ?? refuseSlots());
    return counts.get(key)!;
  };
  const totals = new Map(answers.map((answer) => [answer, 0n]));
  for (const item of own) totals.set(classes[item], totals.get(classes[item])! + countWith(item));
  return [...totals];
}

/** A search can follow this many items through a deck of some size. */
const FEW_FOLLOWED = 3;

/** A pilot run needs to know only whether the odds can be had, and some answer to go on with. */
function roughOdds(all: readonly Seen[], classes: readonly number[]): Odds {
  if (all.length > FEW_FOLLOWED) refuseSlots();
  return [...new Set(facesOf(all[0].dealt).map((item) => classes[item]))].map((answer) => [answer, 1n]);
}

/** A search for one item looks at many slots. Forgetting the other items can answer that. */
const forgetInstead = (): never => (machine.plan.kept === null ? refuseSlots() : restart(FORGETTING));

const tracked = new Memo<string, Origin[]>();

function oddsByTracking(deck: Deck, all: readonly Seen[], classes: readonly number[]): Odds {
  if (machine.isPilot) return roughOdds(all, classes);
  const key = [deck.history, ...all.map(({ slot, version }) => `${slot}@${version}`)].join();
  const origins = tracked.get(key) ?? tracked.set(key, originsOf(historyOf(deck), all) ?? forgetInstead());
  const totals = new Map<number, bigint>();
  for (const { items, weight } of origins) {
    if (all.every((seen, at) => allows(seen, items[at])))
      totals.set(classes[items[0]], (totals.get(classes[items[0]]) ?? 0n) + weight);
  }
  return [...totals].sort((x, y) => x[0] - y[0]);
}

const known = new Memo<string, Odds>();

dealer.oddsOf = (die, classes): Odds => {
  const deck = die.deck as Deck;
  const others = constrained(deck).filter(({ dealt }) => dealt !== die);
  const all = [seatOf(die), ...others];
  const possible = (odds: Odds): Odds => odds.filter(([, weight]) => weight > 0n);
  if (!isFairDeal(deck, all)) return possible(oddsByTracking(deck, all, classes));
  const key = [deck.history, die.weights.id, others.map(({ dealt }) => dealt.weights.id).sort(), classes].join(";");
  return known.get(key) ?? known.set(key, possible(oddsByCounting(deck, others, die, classes)));
};

/** Whether nothing ties a die to other dice, and no choice has been made since it was drawn. */
export const isFree = (die: Die): boolean =>
  die.facts.length === 0 && !die.deck && !die.spent && die.doubt === 0 && die.epoch === machine.epoch;
