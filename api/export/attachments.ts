/** Collects what `--html` and `--export` need besides the report. That takes the graph, so it happens in the worker. */
import { collectGarbage } from "../../checker/basics/memory.js";
import type { Graph } from "../../checker/graph/graph.js";
import type { Analysis, Limits, SearchOptions } from "../../checker/index.js";
import { ProgressCurve } from "../../checker/search/progress-curve.js";
import { SkewedAnalysis } from "../../checker/skewed/analysis.js";
import type { Program } from "../../runtime/contract/program.js";
import type { Attachments } from "../report/report.js";
import type { AttachmentsRequest, ExportPlan } from "../request/options.js";
import type { Queries } from "../request/queries.js";
import { type Diagnostic, Refusal } from "../request/refusal.js";
import { writeExport } from "./formats.js";
import type { Explored } from "./labels.js";
import { sketchOf } from "./sketch.js";

/** From this size on, what the solves left behind is worth freeing before the export makes garbage of its own. */
const STATES_WORTH_COLLECTING = 1e5;

export class AttachmentsCollector {
  private readonly curve: ProgressCurve | undefined;
  private graph: Graph | undefined;

  constructor(
    private readonly request: AttachmentsRequest,
    limits: Limits,
  ) {
    this.curve = request.figures ? new ProgressCurve(limits) : undefined;
  }

  readonly onGrowth: NonNullable<SearchOptions["onGrowth"]> = (graph, estimate) => {
    this.graph = graph;
    this.curve?.record(graph, estimate);
  };

  finish(program: Program, { atoms, rewards }: Queries, results: readonly string[], analysis: Analysis): Attachments {
    if (!this.graph) throw new Error("internal error: the search did not show its graph");
    // A rare event has no probability to show or export. In the envelope it is a choice.
    const envelope = analysis instanceof SkewedAnalysis ? analysis.envelopeGraph : undefined;
    const explored = { graph: envelope ?? this.graph, model: program.model, atoms, rewards, results };
    return {
      curve: this.curve?.endingIn(analysis),
      sketch: this.curve && !envelope ? sketchOf(explored, program, analysis.violation?.state) : undefined,
      exportFailure: this.request.export && tryExport(this.request.export, explored, analysis),
    };
  }
}

function tryExport(plan: ExportPlan, explored: Explored, analysis: Analysis): Diagnostic | undefined {
  if (explored.graph.size >= STATES_WORTH_COLLECTING) collectGarbage();
  try {
    writeExport(plan, explored, analysis);
    return undefined;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return { message: error.message, hint: error.hint, places: [] };
  }
}
