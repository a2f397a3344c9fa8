/** What the runs so far have assumed or left out. The report lists these beside its verdict. */
import type { RunCaveat } from "../contract/program.js";
import { withOriginalBuiltIns } from "../heap/base.js";
import { machine } from "../machine/machine.js";
import { SafeMap } from "../machine/primordials.js";
import { currentPlaces, ownPlace } from "./places.js";

const noted = new SafeMap<string, RunCaveat>();

/** Called from inside the running program. Only the first of each is kept, so later calls are cheap. */
export function noteCaveat(
  kind: RunCaveat["kind"],
  message: string,
  locate = (): RunCaveat["place"] => ownPlace(currentPlaces()),
): void {
  // These kinds cover unrelated things, and one must not hide another.
  const key = kind === "engine" || kind === "bundler" || kind === "loading" ? message : kind;
  if (noted.has(key) || machine.unwinding) return;
  noted.set(key, { kind, message, place: withOriginalBuiltIns(locate) });
}

/** The chance that the noted caveat about collisions tells of. */
let likeliestCollision = 0;

/** Notes that random texts were taken to differ. The caveat is for the pair that is likeliest to be equal. */
export function noteCollision(chance: number): void {
  machine.lookedAtDraw = true;
  if (machine.unwinding || (noted.has("collision") && chance <= likeliestCollision)) return;
  likeliestCollision = chance;
  noted.delete("collision");
  const bits = withOriginalBuiltIns(() => Math.floor(-Math.log2(Math.max(chance, Number.MIN_VALUE)) + 1e-9));
  noteCaveat("collision", `Random texts were taken to differ. Two are equal with a chance of at most 2^-${bits}`);
}

export const notedCaveats = (): RunCaveat[] => [...noted.values()];

export function forgetCaveats(): void {
  noted.clear();
}

/** Runs `work`, and forgets the caveats that it adds. */
export function forgetCaveatsOf(work: () => void): void {
  const before = [...noted];
  work();
  noted.clear();
  for (const [key, caveat] of before) noted.set(key, caveat);
}
