/**
 * Random seeds, and the states of the generators that have them.
 *
 * A generator with a random seed has unknown numbers for its state, and each output is a fresh draw. That is right only
 * if no two outputs come from one state, as they do after a clone, or if a seed is used twice. So an output spends the
 * origin of the state (lazy/unknown.ts) and gives the generator a new one. Nothing comes of a spent origin. Since the
 * old state is then garbage, the search meets its states again as it would with `Math.random`.
 */
import { isClockReading, isMistakenForReading } from "../async/clock.js";
import { Shortcut } from "../contract/plan.js";
import { setCell } from "../language/writes.js";
import { type Composite, onParts } from "../lazy/composite.js";
import { isDraw } from "../lazy/draw.js";
import { ancestryOf, wholeBitsOf } from "../lazy/tangles.js";
import {
  ANY_NUMBER,
  type Facts,
  factsOf,
  isUnknown,
  joinOrigins,
  MOST_BITS,
  newOrigin,
  type Origin,
  rootOf,
  SEED_BITS,
  setOrigin,
  takes,
  unknown,
  Use,
} from "../lazy/unknown.js";
import { Cell } from "../machine/code.js";
import { giveUp, machine } from "../machine/machine.js";
import { isArray, log2 } from "../machine/primordials.js";
import { noteCaveat } from "../source/caveats.js";
import { leaveUnexplored } from "../source/places.js";
import { countOfParts } from "../text/numbers.js";
import { Blur, isText, Numeral, partsOf } from "../text/parts.js";

export type Seed = Pick<Facts, "origin" | "shortcuts">;

/** Virtual time stands still, so all seeds from the clock count as one. */
const clockOrigin = new Cell(Use.Unused);
const CLOCK_SEED: Seed = { origin: clockOrigin, shortcuts: Shortcut.ClockSeeds };
/** A seed whose origin is not tracked may equal any other, so it must be the only one that a run uses. */
const seedsUsed = new Cell(undefined);

export const stateFrom = ({ origin, shortcuts }: Seed): Composite =>
  unknown({ ...ANY_NUMBER, bits: MOST_BITS, shortcuts, origin });

/** Fills a generator's state but for one place. It is in the base heap, so a table of them costs a state little. */
export const fillers: Composite[] = [];

/** Returns what must be in the base heap. */
export function installSeeds(): unknown[] {
  const { composites } = machine;
  for (const shortcuts of [0, Shortcut.ClockSeeds]) fillers[shortcuts] = stateFrom({ origin: null, shortcuts });
  machine.composites = composites;
  return [clockOrigin, seedsUsed, fillers];
}

export function drawnSeed(): Seed {
  machine.hasSeeds = true;
  return { origin: newOrigin(), shortcuts: 0 };
}

function joinSeeds(one: Seed | undefined, other: Seed | undefined): Seed | undefined {
  if (!one || !other) return one ?? other;
  return { origin: joinOrigins(one.origin, other.origin), shortcuts: one.shortcuts | other.shortcuts };
}

function seedOfText(text: Composite): Seed | undefined {
  return onParts(() => {
    const parts = partsOf(text);
    // Nothing says where unknown text comes from, or that it varies.
    const isUntraced = parts.some((part) => part instanceof Blur && part.likely.length === 0);
    if (isUntraced || log2(countOfParts(parts)) < SEED_BITS) return undefined;
    const origins = parts.map((part): Origin =>
      part instanceof Numeral ? ancestryOf(part.draw).origin : typeof part === "string" ? null : undefined,
    );
    return { origin: origins.reduce(joinOrigins, null), shortcuts: 0 };
  });
}

/** Stands for a reading of the clock. */
export function unknownDate(): Composite {
  machine.hasSeeds = true;
  return unknown({ low: 0, high: 8.64e15, isInteger: true, bits: MOST_BITS, ...CLOCK_SEED });
}

export const clockSeed = (value: unknown): Seed | undefined =>
  takes(Shortcut.ClockSeeds) && isClockReading(value) ? CLOCK_SEED : undefined;

/** A fixed seed may happen to be the date at which the clock starts. It is found out when another start is tried. */
function checkedClockSeed(value: unknown): Seed | undefined {
  if (isMistakenForReading(value)) giveUp(Shortcut.ClockSeeds);
  return clockSeed(value);
}

function randomSeed(value: unknown, readsText: boolean): Seed | undefined {
  if (isText(value)) return readsText ? seedOfText(value) : undefined;
  if (!isDraw(value) && !isUnknown(value)) return undefined;
  if (!((readsText ? ancestryOf(value).bits : wholeBitsOf(value)) >= SEED_BITS)) return undefined;
  const { origin, shortcuts } = ancestryOf(value);
  return isDraw(value) && origin === null ? undefined : { origin, shortcuts: shortcuts & Shortcut.ClockSeeds };
}

function seedAmong(
  values: readonly unknown[],
  find: (value: unknown) => Seed | undefined,
  depth = 2,
): Seed | undefined {
  let seed: Seed | undefined;
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    seed = joinSeeds(seed, isArray(value) && depth > 0 ? seedAmong(value, find, depth - 1) : find(value));
  }
  return seed;
}

/**
 * The seed in some arguments or in their elements, if it has too many values to try each. Any other seed, random or
 * not, is left to the generator's own code.
 */
export function seedIn(values: readonly unknown[], readsText = false): Seed | undefined {
  const seed = seedAmong(values, (value) => randomSeed(value, readsText)) ?? seedAmong(values, checkedClockSeed);
  machine.hasSeeds ||= seed !== undefined;
  return seed;
}

/** Uses up the origin of a generator's state, and returns the one for its next state. */
export function spend(state: Composite, name: string): Cell {
  const { origin, shortcuts } = factsOf(state);
  const root = origin ? rootOf(origin) : undefined;
  const isFirstOutput = root?.value !== Use.Advanced;
  if (root?.value === Use.Spent || (isFirstOutput && (root ? seedsUsed.value === "untracked" : seedsUsed.value))) {
    giveUp(shortcuts & Shortcut.ClockSeeds);
    leaveUnexplored(
      `This output of ${name} may repeat an earlier one, since a seed or a state was used twice`,
      "Give each generator a seed of its own from Math.random(), or simulate the program.",
    );
  }
  if (isFirstOutput) setCell(seedsUsed, root ? "tracked" : "untracked");
  if (root) setOrigin(root, Use.Spent);
  noteCaveat("generator", `The seeded generator of ${name} was taken for an ideal source of random numbers`);
  return newOrigin(Use.Advanced);
}
