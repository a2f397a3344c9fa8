/** The first module of a worker thread of the symbolic engine. It is apart from `worker.ts`, whose bundle holds none of it. */
import { parentPort, workerData } from "node:worker_threads";
import { lastWordFor } from "./last-word.js";
import type { LastWord, WorkerData } from "./protocol.js";
import { SymbolicJob } from "./symbolic-job.js";
import type { Findings } from "./symbolic.js";

function lastWordOn(data: WorkerData): LastWord<Findings> {
  try {
    return { kind: "answer", answer: new SymbolicJob(data.job.options, data, (news) => parentPort!.postMessage(news)).run() };
  } catch (error) {
    return lastWordFor(error);
  }
}

parentPort!.postMessage(lastWordOn(workerData as WorkerData));
