/**
 * Traces are a cache of transitions. Most transitions of a large search repeat an earlier one with other values.
 * Following the trace of that one gives the successor's bytes from the state's, with no heap built and none of the
 * program's code run.
 *
 * The idea is that of a tracing JIT compiler with trace trees. Now and then a transition is run again with each number,
 * boolean and short string of its state replaced by a tracer, which logs the arithmetic and the tests done on it
 * (recorder.ts). The log is filed under the state's layout, which is its bytes with those values left open
 * (layouts.ts). A later state with that layout has its values read into registers, and the logged instructions are run
 * on them. If every test goes a way that was recorded, the results are filled into a template of the successor. If not,
 * the program is run as usual, and the new branch may be recorded.
 *
 * A trace must change the speed and nothing else. So any use of a tracer that cannot be logged spoils the recording, a
 * trace is kept only if it agrees with a run on plain numbers, and it is audited as it is used. If an audit fails, the
 * check starts again without traces.
 *
 * This file follows traces and decides which to record. The tracers and instructions are in machine/tracers.ts and
 * machine/instructions.ts, which lie in that low room because the operators need them.
 */
import type { Row } from "../../checker/model.js";
import { Restart } from "../contract/plan.js";
import { proxies } from "../heap/kinds.js";
import { Coin } from "../hooks/hooks.js";
import { type Instruction, Op, runInstructions, type TraceEnd } from "../machine/instructions.js";
import { type Choice, machine } from "../machine/machine.js";
import { max, min } from "../machine/primordials.js";
import { recording, registers } from "../machine/tracers.js";
import { allowMoreInlining } from "../program/run.js";
import type { StoredStates } from "../states/stored-states.js";
import { Layouts } from "./layouts.js";
import type { Recorder, Trace } from "./recorder.js";

/**
 * Recording is paid for in credit: this much, plus a unit for each instruction and each byte of the layout. Each
 * transition that follows a trace earns a few, so a program whose transitions do not repeat soon stops recording.
 */
const COST_OF_A_RECORDING = 32;
const EARNED_BY_FOLLOWING = 4;
/** The first credit comes early, since tracers make the engine throw away code that it has optimised. */
const FIRST_CREDIT = { after: 1 << 9, units: 1 << 10 };
/** A long search can afford to try again, and does so at this rate for each transition that is run. */
const FURTHER_CREDIT = { after: 1 << 18, units: 1 / 16 };
/** All recordings together, which keeps the traces under about 60 MB. */
const MOST_SPENT = 1 << 20;
/** By this many followed traces, the search is likely to repay the time that more inlining takes to compile. */
const LONG_SEARCH = 1 << 11;
/** An end is recorded again on its 4th use, its 64th, and so on, to see that the program still agrees. */
const AUDITS = 0x44444444;

export class Traces {
  /** How many transitions followed a trace, and how many were run. */
  followed = 0;
  ran = 0;
  private spent = 0;
  private readonly layouts = new Layouts();
  /** Whether no trace took the state last entered as far as a decision or an end. */
  private isNew = false;
  /** The pieces of that state to record. One that is due for an audit is written as `~piece`. */
  private readonly wanted: number[] = [];
  private wantedCount = 0;
  private recorder: Recorder | undefined = undefined;

  constructor(
    private readonly stored: StoredStates,
    private readonly makeRecorder: () => Recorder,
  ) {
    recording.constants.clear();
  }

  /**
   * Runs the instructions that all transitions of the open state share, up to their decision or end. Undefined if no
   * trace gets that far, so that the program must be run.
   */
  enter(): Instruction | undefined {
    const instruction = runInstructions(this.layouts.match(this.stored.reader, registers), registers);
    this.isNew = instruction === undefined;
    this.wantedCount = 0;
    return instruction?.op === Op.End && instruction.ending === undefined ? undefined : instruction;
  }

  /** The decision at the instruction that `enter` gave. */
  choiceAt(entered: Instruction): Choice | undefined {
    return entered.op === Op.End ? undefined : (entered.choice ?? new Coin(registers[entered.left]));
  }

  /**
   * Follows the trace of one piece to its end, and leaves the numbers for its stencil in the registers. Undefined if
   * the transition must be run.
   */
  follow(entered: Instruction, piece: number): TraceEnd | undefined {
    const end = entered.op === Op.End ? entered : runInstructions(entered.after(piece), registers);
    if (end === undefined) this.wanted[this.wantedCount++] = piece;
    if (end?.ending === undefined) return undefined;
    if (isAudited(++end.uses)) this.wanted[this.wantedCount++] = ~piece;
    if (++this.followed === LONG_SEARCH) allowMoreInlining();
    return end.ending;
  }

  /** Records what was missing for the state last entered, whose row is now complete. An audit needs no credit. */
  learn(row: Row): void {
    for (let piece = 0; this.isNew && piece < row.width && this.mayRecord(); piece++) this.record(piece, row);
    for (let i = 0; i < this.wantedCount; i++) {
      const piece = this.wanted[i];
      if (piece < 0) this.record(~piece, row);
      else if (this.mayRecord()) this.record(piece, row);
    }
  }

  private record(piece: number, row: Row): void {
    const { reader, start } = this.stored;
    const trace = (this.recorder ??= this.makeRecorder()).record(start, piece, row.targets[piece]);
    this.spent += COST_OF_A_RECORDING + (trace ? trace.layout.length + trace.instructions.length : reader.at - start);
    if (trace) insert(this.layouts.add(trace.layout, trace.instructions[0]), trace);
  }

  private mayRecord(): boolean {
    const { plan } = machine;
    if (!plan.snapshots || plan.predicatesSplit || plan.traces === "none") return false;
    if (machine.lazyBytes || machine.nativeAccessors || proxies.any) return false;
    if (plan.traces === "all") return true;
    const further = max(0, this.ran - FURTHER_CREDIT.after) * FURTHER_CREDIT.units;
    const credit = FIRST_CREDIT.units + further + EARNED_BY_FOLLOWING * this.followed;
    return this.ran >= FIRST_CREDIT.after && this.spent < min(MOST_SPENT, credit);
  }
}

const isAudited = (uses: number): boolean => (uses & (uses - 1)) === 0 && (uses & AUDITS) !== 0;

const isSameInstruction = (one: Instruction, other: Instruction): boolean =>
  one.op === other.op && one.left === other.left && one.right === other.right && one.result === other.result;

/** Adds the part of a trace that the tree lacks. A trace that diverges other than at a branch is left out. */
function insert(root: Instruction, { instructions, answers }: Trace): void {
  let node = root;
  for (let i = 0; i < instructions.length - 1 && isSameInstruction(node, instructions[i]); i++) {
    if (node.after(answers[i]) === undefined) node.link(answers[i], instructions[i + 1]);
    node = node.after(answers[i])!;
  }
  // A failed audit: the tree has an ending that this recording does not confirm. Earlier uses may have been wrong too.
  if (node.ending && !instructions[instructions.length - 1].ending)
    throw new Restart({ ...machine.plan, traces: "none" });
}
