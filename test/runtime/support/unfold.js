/** Unfolds a program's model breadth first, in a thread of its own, and numbers the states by its own count. */
import { once } from "node:events";
import { isMainThread, parentPort, Worker, workerData } from "node:worker_threads";

/** Resolves to one line of text for each state, and to how many transitions followed a trace or were run. */
export async function unfold(options) {
  const [answer] = await once(
    new Worker(new URL(import.meta.url), { workerData: options, resourceLimits: { stackSizeMb: 64 } }),
    "message",
  );
  return answer;
}

if (!isMainThread) {
  const { ENDED, RETURNED, Row, UNSPLIT } = await import("../../../dist/checker/model.js");
  const { loadProgram } = await import("../../../dist/runtime/index.js");
  const { DEFAULT_PLAN } = await import("../../../dist/runtime/contract/plan.js");
  const { file, traces, atoms = [], rewards = [], args = [] } = workerData;
  const post = parentPort.postMessage.bind(parentPort);
  const { model, outcome } = loadProgram({
    file,
    args,
    atoms,
    rewards,
    plan: { ...DEFAULT_PLAN, traces, rareEvents: "explored" },
    interrupted: () => false,
  });
  const row = new Row(rewards.length);
  const numbers = new Map([[0, 0]]);
  const lines = [];
  for (const state of numbers.keys()) {
    const flags = model.flags(state);
    let line = `${flags} ${model.labels(state)} ${flags & RETURNED ? outcome(model.outcome(state)).text : ""}`;
    if (!(flags & (ENDED | UNSPLIT))) {
      model.expand(state, row);
      const targets = [...row.targets.subarray(0, row.width)];
      for (const target of targets) if (!numbers.has(target)) numbers.set(target, numbers.size);
      line += `to ${targets.map((target) => numbers.get(target))} with ${row.probabilities.subarray(0, row.width)}`;
      line += ` ${row.nondeterministic} ${row.rareLevel} earning ${row.rewards.subarray(0, row.width * rewards.length)}`;
    }
    lines.push(line);
  }
  post({ lines, followed: model.traces.followed, ran: model.traces.ran });
}
