/** The runtime's entry points: load a program as a `Model` for the checker, or replay one run of it from a trail. */
import { keepBytecode } from "../instrument/code-cache.js";
import { Refusal } from "../instrument/refusal.js";
import { type Plan, Restart, Shortcut } from "./contract/plan.js";
import type { Printer, Program, ProgramOptions, Replay, Transcript } from "./contract/program.js";
import { fromToken, type Trail } from "./contract/trail.js";
import { loopAfter } from "./diagnose/endless-loop.js";
import { ProgramModel } from "./explore/model.js";
import { base } from "./heap/base.js";
import { safeRunLength } from "./machine/frames.js";
import { machine } from "./machine/machine.js";
import { listen } from "./natives/environment.js";
import { Atoms } from "./program/atoms.js";
import { LoadedProgram } from "./program/loading.js";
import { planByPilot } from "./program/pilot.js";
import { Rewards } from "./program/rewards.js";
import { transcribeLasso } from "./replay/lasso.js";
import { confirmLivelock, loopsThroughStart } from "./replay/livelock.js";
import { describeChoice, describeState } from "./replay/state-description.js";
import { labelsAlong } from "./replay/trail-labels.js";
import {
  MISFIT,
  MISFIT_HINT,
  PathTranscriber,
  TrailTranscriber,
  transcribe,
  withPlainEnding,
} from "./replay/transcript.js";
import { narrowestDelay } from "./program/delay-pilot.js";
import { catchingRefusal } from "./program/run.js";
import { concretely, forSampling, type SampledProgram } from "./sample/load.js";
import { notedCaveats } from "./source/caveats.js";

export { unloadProgram } from "./program/unloading.js";

export interface SearchedProgram extends Program {
  /** The same program, for runs that are made `concretely`. */
  forSampling(maxSteps: number): SampledProgram;
}

export function loadProgram(options: ProgramOptions): SearchedProgram {
  const program = new LoadedProgram(options);
  const atoms = new Atoms(program, options.atoms, options.interrupted);
  machine.plan = { ...machine.plan, lazyFloorsFrom: narrowestDelay(program, options.interrupted) };
  machine.plan = { ...machine.plan, ...planByPilot(program, options.interrupted) };
  // Cached bytecode is valid only under the V8 flags that it was made with, and a long search changes those.
  keepBytecode();
  const rewards = new Rewards(options.rewards ?? []);
  const model = new ProgramModel(program, atoms, rewards, options.interrupted);
  model.keepStatesSmall();
  return {
    model,
    aboutResult: atoms.aboutResult,
    isClocked: machine.clocked,
    outcome: (index) => model.results.get(index),
    outcomeKeys: () => model.results.keys(),
    usesDraws: () => model.usesDraws || machine.lookedAtDraw,
    baseModules: base.generation,
    forSampling: (maxSteps) => forSampling(program, atoms, options, maxSteps),
    rewardNames: () => rewards.known(),
    explain: (path, loop) =>
      loop
        ? transcribeLasso(program, atoms, path, loop)
        : withPlainEnding(
            program,
            atoms,
            transcribe(program, atoms, () => new PathTranscriber(path)),
          ),
    explainLivelock: (path, loop) => confirmLivelock(program, transcribeLasso(program, atoms, path, loop, true)),
    describeState: (path) => describeState(program, path),
    describeChoice: (branches) => describeChoice(program, branches),
    caveats: notedCaveats,
    unmerged: () => model.losses.list(),
    unsplit: () => model.unsplit.list(),
    growing: () => model.growing,
    varying: () => model.varying,
    stuckAt: () => model.stuckAt,
    loopAfter(path) {
      const { trail } = transcribe(program, atoms, () => new PathTranscriber(path));
      const place = concretely(() => catchingRefusal(() => loopAfter(program, fromToken(trail))));
      return place instanceof Refusal ? undefined : place;
    },
    halving: () => model.halving,
    safeRunLength,
  };
}

/** Runs a trail on plain numbers. With `observes`, the replay also has the labels of the states along the way. */
export function replayProgram(
  options: Omit<ProgramOptions, "plan">,
  token: string,
  print: Printer,
  observes = false,
): Replay {
  const trail = fromToken(token.trim());
  const { interrupted } = options;
  try {
    listen(print);
    const program = new LoadedProgram({
      ...options,
      plan: replayPlan(trail),
      clock: trail.clock ?? options.clock,
      isClockFixed: false,
      generators: trail.seeds?.generators,
    });
    listen(undefined);
    const atoms = new Atoms(program, options.atoms, interrupted);
    const transcript = transcribe(program, atoms, () => new TrailTranscriber(trail, interrupted), print);
    const replay = { ...transcript, aboutResult: atoms.aboutResult };
    if (transcript.ending.kind === "interrupted") return replay;
    refuseUnusedDraws(trail, transcript);
    if (!observes && !trail.loop?.isLivelock) return replay;
    return { ...replay, ...observeTrail(program, atoms, trail, token.trim(), interrupted) };
  } catch (error) {
    throw error instanceof Restart
      ? new Refusal(`${MISFIT}: the program did not call step() when the trail was made`, MISFIT_HINT)
      : error;
  }
}

/** No module is loaded ahead into the base heap, unless the trail leaves out what one drew. */
function replayPlan({ clocked, eagerBytes, wholeUuids, seeds, sampledPackages }: Trail): Plan {
  return {
    snapshots: false,
    baseModules: seeds?.modules ?? 0,
    without: seeds?.without ?? Shortcut.LoadingDraws | Shortcut.ClockSeeds,
    sampledPackages,
    dropTailCalls: false,
    clocked,
    eagerBytes,
    uuidsWhenRead: !eagerBytes && !wholeUuids,
    rareEvents: "explored",
    watchesValues: true,
  };
}

function refuseUnusedDraws({ entries }: Trail, { steps }: Transcript): void {
  if (steps.length >= entries.length) return;
  throw new Refusal(
    `${MISFIT}: it has ${entries.length} draws, and the program makes only ${steps.length}`,
    MISFIT_HINT,
  );
}

/** What further runs add to a replay: the labels along the trail, and its loop if the program still keeps to that. */
function observeTrail(
  program: LoadedProgram,
  atoms: Atoms,
  trail: Trail,
  token: string,
  interrupted: () => boolean,
): Partial<Replay> {
  const observations = labelsAlong(program, atoms, trail, interrupted);
  if (!observations) return { ending: { kind: "interrupted" } };
  if (observations.loopStart === undefined) return { observations };
  const isLivelock = trail.loop?.isLivelock && !loopsThroughStart(program, trail, interrupted);
  return { observations, isLivelock, loopStart: trail.loop?.start, trail: token };
}
