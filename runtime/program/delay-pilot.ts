/**
 * Finds out whether the program rounds its jitter itself, as in `sleep(Math.round(Math.random() * 1000))`. That would
 * split the draw long before a timer gets it. So a few short runs are made in which every floor stays lazy, to see how
 * narrow those are that become delays. The answers are the same either way.
 */
import { roundedDelays } from "../async/delays.js";
import { type Operation, Operator, type Source, sourceOf, Variable } from "../lazy/draw.js";
import { type Choice, machine } from "../machine/machine.js";
import { floor, max, min } from "../machine/primordials.js";
import { records } from "../modules/records.js";
import type { LoadedProgram } from "./loading.js";
import { type Allowance, ShortRuns, tryRuns } from "./short-runs.js";

const RUNS = 8;
const ALLOWANCE: Allowance = { steps: 300, stepsPerGate: 1, polls: 100 };
/** A floor with fewer values is cheap to split. */
const FEWEST_VALUES = 8;

/** It takes each piece of a decision equally often, since a retry may be rare. */
class DelayPilot extends ShortRuns {
  decide({ width }: Choice): number {
    this.gate();
    return floor(this.witness.next() * width);
  }
}

/** How many values the narrowest floor in a lazy integer had when it was made. */
function narrowestIn(source: Source): number {
  if (source instanceof Variable) return Infinity;
  const { operator, operands, first, second }: Operation = source;
  let least = operator === Operator.Floor ? second - first + 1 : Infinity;
  for (let i = 0; i < operands.length; i++) least = min(least, narrowestIn(sourceOf(operands[i])));
  return least;
}

/** Whether a module that is known so far may set a timer. */
const namesTimers = (): boolean =>
  records.some(({ instance }) => /setTimeout|setInterval|timers/.test(instance?.compiled.code ?? ""));

/** The value for `Plan.lazyFloorsFrom`. */
export function narrowestDelay(program: LoadedProgram, interrupted: () => boolean): number | undefined {
  const { eagerDelays, eagerIntegers, lazyFloorsFrom } = machine.plan;
  if (eagerDelays || eagerIntegers || lazyFloorsFrom !== undefined || !namesTimers()) return lazyFloorsFrom;
  const pilot = new DelayPilot(ALLOWANCE, interrupted);
  let least = Infinity;
  roundedDelays.watch = (delay): void => void (least = min(least, narrowestIn(sourceOf(delay))));
  let runs = 0;
  // Without decks, a sort by random keys would compare them all, which is slow work.
  const plan = { lazyPicks: false, decks: machine.plan.decks ?? true, lazyFloorsFrom: FEWEST_VALUES };
  tryRuns(program, pilot, plan, () => ++runs < RUNS && !pilot.isSpent);
  roundedDelays.watch = undefined;
  // The jitter of a first attempt, which the runs may have missed, is often half that of the next.
  return least < Infinity ? max(floor(least / 2), FEWEST_VALUES) : undefined;
}
