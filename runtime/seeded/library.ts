/**
 * The stand-ins for the generators of packages.ts. With a fixed seed, each just calls the package's own code.
 *
 * Given a random seed, the code that seeds runs on a dummy, and the state that it made is then overwritten with unknown
 * numbers. One place holds the origin. An output is ideal if that place is still unknown, wherever it was copied to.
 */
import { isProxy, isTypedArray } from "node:util/types";
import { Shortcut } from "../contract/plan.js";
import { withOriginalBuiltIns } from "../heap/base.js";
import { isCell } from "../heap/kinds.js";
import { isLazy } from "../lazy/draw.js";
import { SIGNED } from "../lazy/tangles.js";
import { factsOf, isUnknown, MOST_BITS, takes, unknown } from "../lazy/unknown.js";
import { machine } from "../machine/machine.js";
import { append, hasOwn, isArray, isInteger, isObject } from "../machine/primordials.js";
import { noteCaveat } from "../source/caveats.js";
import { leaveUnexplored } from "../source/places.js";
import { unknownText } from "../text/parts.js";
import { idealOutput, isIdealOutput } from "./outputs.js";
import type { Kind, KnownGenerator } from "./packages.js";
import { type Call, readSlot, type Role, variablesOf, writeSlot } from "./roles.js";
import { drawnSeed, fillers, type Seed, seedIn, spend, stateFrom } from "./seeds.js";

function hasState(holder: unknown, { state }: KnownGenerator): holder is object {
  let hasAll = isObject(holder) && !isProxy(holder);
  for (let i = 0; i < state.length; i++) hasAll &&= hasOwn(holder as object, state[i]);
  return hasAll;
}

const isTable = (value: unknown): value is unknown[] => isArray(value) || isTypedArray(value);

/** The place in a generator's state that holds its origin. */
function markedSlot(generator: object, { state }: KnownGenerator): { holder: object; key: PropertyKey } {
  const first = readSlot(generator, state[0]);
  return isTable(first) ? { holder: first, key: 0 } : { holder: generator, key: state[0] };
}

function overwriteState(generator: unknown, known: KnownGenerator, seed: Seed): void {
  if (!hasState(generator, known))
    leaveUnexplored(
      `This version of ${known.package} has a generator that tsjpf does not know`,
      "Pass Math.random itself to the package, or simulate the program.",
    );
  machine.composites = true;
  const filler = fillers[seed.shortcuts];
  for (let i = 0; i < known.state.length; i++) {
    const part = readSlot(generator, known.state[i]);
    if (!isTable(part)) writeSlot(generator, known.state[i], filler);
    else for (let at = 0; at < part.length; at++) writeSlot(part, at, filler);
  }
  const { holder, key } = markedSlot(generator, known);
  writeSlot(holder, key, stateFrom(seed));
}

function dummiesFor(values: readonly unknown[]): unknown[] {
  const dummies: unknown[] = [];
  for (let i = 0; i < values.length; i++)
    append(dummies, isArray(values[i]) ? dummiesFor(values[i] as unknown[]) : isLazy(values[i]) ? 1 : values[i]);
  return dummies;
}

/** Concrete runs draw real seeds, and so are a check on the ideal generator. */
const skipsOwnSeeding = (): boolean => !machine.plan.eagerBytes;

const seeding =
  (known: KnownGenerator, isMaker: boolean): Role =>
  (call) => {
    const { receiver, values } = call;
    if (!isMaker && !hasState(receiver, known)) return call.forward();
    const seedsItself = isMaker && known.seedsItself && values[0] == null && values[1] == null && skipsOwnSeeding();
    const seed = seedsItself ? drawnSeed() : seedIn(values, known.readsText);
    if (!seed) return call.forward();
    const result = call.run(seedsItself ? [1] : dummiesFor(values));
    overwriteState(isMaker ? result : receiver, known, seed);
    return result;
  };

function generatorOf({ receiver, closure }: Call, known: KnownGenerator): object | undefined {
  const captured = variablesOf(closure);
  for (let i = 0; i < captured.length; i++) {
    const cell = captured[i];
    if (isCell(cell) && hasState(cell.value, known)) return cell.value;
  }
  return hasState(receiver, known) ? receiver : undefined;
}

/** A remainder by more than this has a bias that counts. */
const isSmallCount = (count: unknown): boolean =>
  isInteger(count) && (count as number) > 0 && (count as number) <= 2 ** 20;

const output =
  (known: KnownGenerator, kind: Kind): Role =>
  (call) => {
    const generator = generatorOf(call, known);
    if (!generator || (kind === "below" && !isSmallCount(call.values[0]))) return call.forward();
    const { holder, key } = markedSlot(generator, known);
    const state = readSlot(holder, key);
    const isIdeal = isUnknown(state) && factsOf(state).origin !== null;
    if (isIdeal) writeSlot(holder, key, stateFrom({ ...factsOf(state), origin: spend(state, known.package) }));
    return isIdealOutput(call, isIdeal ? state : undefined) ? idealOutput(call, kind) : call.forward();
  };

const ANY_DRAW = 0.7390851332151607;

const HELPERS: Readonly<Record<string, Role>> = {
  draws: (call) => (skipsOwnSeeding() ? stateFrom(drawnSeed()) : call.forward()),
  drawsWords(call) {
    if (call.values.length > 0 || !skipsOwnSeeding() || !takes(Shortcut.Bits)) return call.forward();
    const facts = { ...SIGNED, ...drawnSeed(), bits: MOST_BITS, shortcuts: Shortcut.Bits };
    return withOriginalBuiltIns(() => Array.from({ length: 16 }, () => unknown(facts)));
  },
  /** A lazy key cannot be used beside a proxy. This assumes what one does: that the name differs from all others. */
  names(call) {
    const captured = variablesOf(call.closure);
    for (let i = 0; i < captured.length; i++) {
      const cell = captured[i];
      if (!isCell(cell) || !isLazy(cell.value)) continue;
      writeSlot(cell, "value", ANY_DRAW);
      noteCaveat("collision", "The random names that a package keeps to itself were taken to differ from all others");
    }
    return call.forward();
  },
  /** Any hash will do for a table, which would otherwise branch on each bit. Concrete runs draw real ones. */
  hashes(call) {
    if (machine.loadsBase ? !takes(Shortcut.LoadingDraws) : !skipsOwnSeeding()) return call.forward();
    machine.hasSeeds = true;
    noteCaveat(
      "engine",
      "Objects got a fixed hash for a random one, so a hash table of them is seen in one order only",
    );
    return 0;
  },
  converts(call) {
    const seed = seedIn(call.values, true);
    return seed ? stateFrom(seed) : call.forward();
  },
  stirs(call) {
    const pool = call.values[1] as unknown[];
    if (isUnknown(readSlot(pool, 0))) return unknownText();
    const seed = seedIn([call.values[0]], true);
    if (!seed) return call.forward();
    writeSlot(pool, 0, stateFrom(seed));
    return unknownText();
  },
};

/** The role of the function with some name. */
export function roleIn(known: KnownGenerator, name: string): Role | undefined {
  if (hasOwn(known.outputs, name)) return output(known, known.outputs[name]);
  if (known.helpers && hasOwn(known.helpers, name)) return HELPERS[known.helpers[name]];
  const isMaker = known.makers?.includes(name) ?? false;
  return isMaker || known.seeders?.includes(name) ? seeding(known, isMaker) : undefined;
}
