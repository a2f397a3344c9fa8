/** The first module of a worker thread. */
import { parentPort, workerData } from "node:worker_threads";
import { loadBundle } from "./bundles.js";
import type { WorkerData } from "./protocol.js";
import type * as Engine from "./worker.js";

loadBundle<typeof Engine>("api/worker.bundle.js").serve(parentPort!, workerData as WorkerData);
