/**
 * `Math.random` and the functions of "tsjpf", as the checked program sees them.
 *
 * A hook that draws or chooses works in two steps. First comes the gate, where the scheduler may suspend the program to
 * save its state. Then comes the decision, which is where a saved state resumes, once for each alternative.
 */
import { inspect } from "node:util";
import { delegate } from "../calls/prelude-parts.js";
import { refuseAfterChoice } from "../dice/asking.js";
import { withOriginalBuiltIns } from "../heap/base.js";
import { shelveElements } from "../language/inherited-elements.js";
import { atLeast, atMost, greater, identical } from "../language/operators.js";
import { forgetReadBytes } from "../lazy/bytes.js";
import { concrete, forEachVariable, isDiscrete, isDraw } from "../lazy/draw.js";
import { withoutJoints } from "../lazy/joint.js";
import { isBelow } from "../lazy/questions.js";
import { dependsOnJoint, finiteMeanOf } from "../lazy/summary.js";
import { defineSite } from "../machine/code.js";
import { suspend } from "../machine/frames.js";
import {
  problemWithCount,
  problemWithOptions,
  problemWithProbability,
  problemWithReward,
  problemWithWeights,
} from "../machine/hook-arguments.js";
import { abandon, type Choice, machine, restart } from "../machine/machine.js";
import { append, copyOf, isArray } from "../machine/primordials.js";
import { isTracedNumber, pinned } from "../machine/tracers.js";
import { refuse } from "../source/places.js";
import { admitRareEvent, RareEvent } from "./rare.js";

const TRACEABLE = { takesTracers: true };

function refuseIfProblem(problem: string | undefined): void {
  if (problem) refuse(problem, "Correct the argument. This call is reached on some path, if perhaps a rare one.");
}

/** Returns whether the program must suspend here. `observed` says that the predicates look at this state. */
function gate(observed = !machine.clocked): boolean {
  if (machine.unwinding) abandon();
  if (observed) machine.watcher?.(false);
  const suspends = machine.scheduler.gate(observed);
  if (suspends) shelveElements();
  return suspends;
}

/** Defines what a hook does after its gate, and returns a function that passes the gate and then does it. */
export function gated<T>(
  self: () => unknown,
  decide: (argument: T) => unknown,
  options?: typeof TRACEABLE,
): (argument: T) => unknown {
  const site = defineSite(decide, options);
  return (argument) => (gate() ? suspend(self(), site, argument) : decide(argument));
}

export class Coin implements Choice {
  readonly width = 2;
  readonly nondeterministic = false;

  constructor(readonly p: number) {}

  get hook(): Choice["hook"] {
    return { code: "f", describe: (index) => `flip(${this.p}) is ${index === 0}` };
  }

  weight(index: number): number {
    return index === 0 ? this.p : 1 - this.p;
  }

  weightFrom(): number {
    return 1;
  }
}

class Uniform implements Choice {
  constructor(
    readonly width: number,
    readonly nondeterministic: boolean,
    private readonly items?: readonly unknown[],
  ) {}

  get hook(): Choice["hook"] {
    const { items, width } = this;
    if (!this.nondeterministic) return { code: "i", describe: (index) => `randomInt(${width}) is ${index}` };
    const show = (index: number): string =>
      inspect(items![index], {
        depth: 1,
        breakLength: Infinity,
        customInspect: false,
        maxArrayLength: 8,
        maxStringLength: 40,
      });
    return {
      code: "c",
      describe: (index) =>
        items ? `choose() takes ${show(index)}, at index ${index} of ${width}` : `choose(${width}) is ${index}`,
    };
  }

  weight(): number {
    return 1;
  }

  weightFrom(index: number): number {
    return this.width - index;
  }
}

/** A choice among the indices whose weights are positive. */
class Weights implements Choice {
  readonly nondeterministic = false;
  readonly indices: number[] = [];

  constructor(private readonly weights: readonly number[]) {
    for (let i = 0; i < weights.length; i++) if (weights[i] > 0) append(this.indices, i);
  }

  get width(): number {
    return this.indices.length;
  }

  get hook(): Choice["hook"] {
    return {
      code: "w",
      describe: (index) =>
        `weighted() is ${this.indices[index]}, with weight ${this.weight(index)} of ${this.weightFrom(0)}`,
    };
  }

  weight(index: number): number {
    return this.weights[this.indices[index]];
  }

  /** Neumaier's compensated sum, whose error does not grow with the number of weights. */
  weightFrom(index: number): number {
    let sum = 0;
    let lost = 0;
    for (let i = index; i < this.width; i++) {
      const weight = this.weight(i);
      const next = sum + weight;
      lost += sum >= weight ? sum - next + weight : weight - next + sum;
      sum = next;
    }
    return sum + lost;
  }
}

export const pick = (choice: Choice): number => (choice.width === 1 ? 0 : machine.scheduler.decide(choice));

const RANDOM = defineSite(() => machine.scheduler.random(), TRACEABLE);
export const { random } = {
  random(): unknown {
    const fixed = machine.fixedDraw?.();
    if (fixed !== undefined) return fixed;
    const unknown = machine.loadsBase && machine.scheduler.unknownDraw?.();
    if (unknown) return unknown;
    return gate() ? suspend(random, RANDOM) : machine.scheduler.random();
  },
};

/** The chance may stay a tracer, so that one trace serves for every value of it. */
const gatedFlip = gated(
  () => flip,
  (p: number) => identical(p, 1) || (greater(p, 0) && pick(new Coin(p)) === 0),
  TRACEABLE,
);
function flip(given: unknown = 0.5): unknown {
  if (isTracedNumber(given) && atLeast(given as number, 0) && atMost(given as number, 1))
    return gatedFlip(given as number);
  const p = concrete(given, "a probability");
  refuseIfProblem(problemWithProbability(p));
  return gatedFlip(p as number);
}

const gatedRandomInt = gated(
  () => randomInt,
  (n: number) => pick(new Uniform(pinned(n), false)),
  TRACEABLE,
);
function randomInt(given: unknown): unknown {
  const n = concrete(given, "a count");
  refuseIfProblem(problemWithCount(n));
  return gatedRandomInt(n as number);
}

const gatedWeighted = gated(
  () => weighted,
  (weights: number[]) => {
    for (let i = 0; i < weights.length; i++) weights[i] = pinned(weights[i]);
    const choice = new Weights(weights);
    return choice.indices[pick(choice)];
  },
  TRACEABLE,
);
function weighted(given: unknown): unknown {
  const weights = isArray(given) ? copyOf<unknown>(given) : given;
  if (isArray(weights)) for (let i = 0; i < weights.length; i++) weights[i] = concrete(weights[i], "a weight");
  refuseIfProblem(problemWithWeights(weights));
  return gatedWeighted(weights as number[]);
}

const gatedChoose = gated(
  () => choose,
  (given: number | readonly unknown[]) => {
    const options = pinned(given);
    const items = typeof options === "number" ? undefined : options;
    const count = items ? items.length : (options as number);
    if (count > 1) machine.epoch++;
    const index = pick(new Uniform(count, true, items));
    return items ? items[index] : index;
  },
  TRACEABLE,
);
function choose(given: unknown): unknown {
  const options = concrete(given, "a count");
  refuseIfProblem(problemWithOptions(options));
  if (options === 0 || (isArray(options) && options.length === 0))
    return machine.unwinding ? abandon() : machine.scheduler.deadlock();
  return gatedChoose(options as number | unknown[]);
}

const gatedRare = gated(
  () => rare,
  (level: number) => pick(new RareEvent(pinned(level))) === 1,
  TRACEABLE,
);
function rare(level: unknown = 1): unknown {
  return gatedRare(admitRareEvent(level));
}

const PAUSE = defineSite(() => undefined);
/** A gate at the head of a loop. Without it, a loop that looks at one lazy value after another would save no state. */
export function pause(): undefined {
  machine.mayPause = false;
  if (machine.unwinding || !machine.scheduler.gateOfLoop?.()) return undefined;
  forgetReadBytes();
  machine.hasPaused = true;
  shelveElements();
  return suspend(pause, PAUSE);
}

const STEP = defineSite(() => undefined, TRACEABLE);
function step(): undefined {
  if (!machine.clocked) restart({ clocked: true });
  return gate(true) ? suspend(step, STEP) : undefined;
}

/**
 * The amount of a reward. Expectation is linear, so a continuous draw may count as its mean, unless a nondeterministic
 * choice made since it was drawn could have depended on it.
 */
function amountOf(amount: unknown): unknown {
  if (!isDraw(amount) || isDiscrete(amount)) return concrete(amount, "a reward");
  forEachVariable(amount, (variable) => variable.epoch === machine.epoch || refuseAfterChoice());
  if (isBelow(amount, 0))
    refuseIfProblem("reward() needs an amount that is not negative, and this draw can be below 0");
  const mean = withOriginalBuiltIns(
    () => finiteMeanOf(amount) ?? (dependsOnJoint(amount) ? withoutJoints() : undefined),
  );
  return mean ?? concrete(amount, "a reward");
}

function reward(name: unknown, amount: unknown = 1): void {
  const earned = amountOf(amount);
  refuseIfProblem(problemWithReward(name, earned));
  if (!machine.unwinding) machine.scheduler.reward?.(name as string, earned as number);
}

export const hooks = { flip, randomInt, weighted, choose, rare, preempt: delegate("tasks", "preempt"), step, reward };
