/** Describes a state of the search: where the program stands, and what the user's variables hold there. */
import type { Path } from "../../checker/model.js";
import type { Place } from "../../instrument/refusal.js";
import type { ChoiceDescription, NamedValue, StateDescription } from "../contract/program.js";
import { withOriginalBuiltIns } from "../heap/base.js";
import { isCell } from "../heap/kinds.js";
import { frameSizes } from "../machine/code.js";
import { stack } from "../machine/frames.js";
import { abandon, type Choice } from "../machine/machine.js";
import type { LoadedProgram } from "../program/loading.js";
import { execute, rewind } from "../program/run.js";
import { frameVariables } from "../source/names.js";
import { currentPlaces, isOwn, ownPlace } from "../source/places.js";
import { PathTranscriber, stepsOf } from "./transcript.js";
import { valueText } from "./value-text.js";

/** Follows a path, and suspends the program at one gate, so that its frames can be read. */
class Suspender extends PathTranscriber {
  places: Place[] = [];
  private gates = 0;

  /** Gates count from 1. */
  constructor(
    branches: Path["branches"],
    private readonly counted: "observed" | "all",
    private readonly target: number,
  ) {
    super({ branches, observed: Infinity });
  }

  override gate(observed: boolean): boolean {
    if ((!observed && this.counted === "observed") || ++this.gates !== this.target) return false;
    this.places = currentPlaces();
    return true;
  }
}

/** Follows a path up to its last branch, and counts the gates before it. */
class GateCounter extends PathTranscriber {
  gates = 0;

  constructor(private readonly branches: Path["branches"]) {
    super({ branches, observed: Infinity });
  }

  override gate(): boolean {
    this.gates++;
    return false;
  }

  override decide(choice: Choice): number {
    const index = super.decide(choice);
    return this.used < this.branches.length ? index : abandon();
  }
}

/** The path must end in an observed state. */
export function describeState(program: LoadedProgram, { branches, observed }: Path): StateDescription {
  return describe(program, new Suspender(branches, "observed", observed));
}

/** The last of the branches must be a scheduler's choice. */
export function describeChoice(program: LoadedProgram, branches: Path["branches"]): ChoiceDescription {
  const counter = new GateCounter(branches);
  program.restart();
  execute(counter);
  rewind();
  const step = stepsOf(counter, program).at(-1)!;
  return { step, variables: describe(program, new Suspender(branches, "all", counter.gates)).variables };
}

function describe(program: LoadedProgram, suspender: Suspender): StateDescription {
  program.restart();
  execute(suspender);
  const variables = withOriginalBuiltIns(() => variablesOf(program));
  rewind();
  const { places } = suspender;
  const own = ownPlace(places);
  return { steps: stepsOf(suspender, program), places: own ? places.slice(places.indexOf(own)) : [], variables };
}

/** The locals that the user's frames have saved, innermost first, and then the entry module's variables. */
function variablesOf({ module }: LoadedProgram): NamedValue[] {
  const found = new Map<string, string>();
  function add(name: string, held: unknown): void {
    const text = found.get(name) ?? valueText(isCell(held) ? held.value : held);
    if (text !== undefined) found.set(name, text);
  }
  const { saved, savedEnd } = stack;
  for (let at = 0; at < savedEnd; at += frameSizes[saved[at] as number]) {
    frameVariables(saved[at] as number).forEach((variable, index) => {
      if (variable && isOwn(variable)) add(variable.name, saved[at + 1 + index]);
    });
  }
  for (const [name, cell] of module.instance?.variables ?? []) if (!name.startsWith("%")) add(name, cell);
  return Array.from(found, ([name, text]) => ({ name, text }));
}
