/** What a test says when its claim does not hold, or could not be decided. */
import { relative } from "node:path";
import { fileURLToPath } from "node:url";
import { save } from "../capture/index.js";
import type { CaveatKind, Report, StopReason, Violation } from "../report/report.js";
import { adviceLines } from "../text/advice-text.js";
import { caveatLines } from "../text/caveat-text.js";
import { placeText } from "../text/code-frame.js";
import { coverageText } from "../text/coverage-text.js";
import { plainDisplay } from "../text/display.js";
import { counted, memoryText } from "../text/numbers.js";
import { counterexampleLines, MOST_STEPS, pathTitle, runLines } from "../text/path-text.js";
import { replayCommand } from "../text/replay-command.js";
import { schedulerParagraphs } from "../text/scheduler-text.js";
import { indent, paragraphs } from "../text/text.js";
import { unsplitLines } from "../text/unsplit-text.js";
import type { Checked } from "./check.js";
import { type Claim, type Finding, PREDICATE } from "./claims.js";
import { maxStatesFor } from "./queue.js";
import type { Settings } from "./settings.js";

const DOUBTS: readonly CaveatKind[] = ["mismatch", "no-result"];

export function failureText(claim: Claim, { verdict, details }: Finding, checked: Checked): string {
  const { report, settings } = checked;
  const options = { ...settings, maxStates: maxStatesFor(settings) };
  const audience = { options, isAssertion: true, needsProof: claim.needsProof ?? false };
  // The report's own verdict may rest on a sample where that of the claim cannot.
  const caveats = report.caveats.filter(({ kind }) => kind !== "sampled" || verdict !== "unknown");
  return paragraphs(
    [verdict === "unknown" ? `Expected ${claim.text}, but the verdict is unknown` : `Expected ${claim.text}`],
    indent(details),
    ...report.violations.flatMap((violation) => violationLines(violation, checked)),
    ...schedulerParagraphs(report.properties, plainDisplay()),
    verdict === "unknown" ? openLines(report, options) : [],
    verdict === "unknown" ? unsplitLines(report.unsplit, plainDisplay()) : [],
    adviceLines({ ...report, verdict }, audience),
    caveatLines(caveats, (trail) => commandFor(trail, checked)),
  ).trimEnd();
}

export function negatedText(claim: Claim, { details }: Finding): string {
  return paragraphs([`Did not expect ${claim.text}`], indent(details)).trimEnd();
}

function violationLines(violation: Violation, checked: Checked): string[][] {
  const display = plainDisplay();
  const { steps, loopStart, trail } = violation;
  const message = violation.message.replace(`The invariant ${PREDICATE} `, "The predicate ");
  const path = runLines(steps, loopStart, MOST_STEPS, display).map((line) =>
    line.replace(/ which --json lists$/, " which the replay lists"),
  );
  return [
    counterexampleLines({ ...violation, message }, display),
    steps.length > 0 ? [pathTitle(violation), ...indent(path)] : [],
    ["To run it again, with its console output", ...indent([commandFor(trail, checked)])],
  ];
}

function commandFor(trail: string, { captured, settings }: Checked): string {
  return replayCommand({ file: save(captured), properties: settings.properties }, trail, launcher());
}

/** Names this copy of tsjpf. `npx` would ask the registry for one wherever the package is not installed at the top. */
function launcher(): string[] {
  const command = fileURLToPath(new URL("../../cli/main.js", import.meta.url));
  const nearby = relative(".", command);
  return ["node", nearby.startsWith("..") ? command : nearby];
}

/** Why there is no verdict. */
function openLines(report: Report, { maxMemory, maxStates, timeout }: Settings): string[] {
  const { stoppedBy, complete, unmerged, caveats, stats } = report;
  if (complete && caveats.some(({ kind }) => kind === "clock"))
    return ["The answer may depend on when the clock starts."];
  // The caveat is then what leaves the verdict open.
  if (complete && stoppedBy === null && caveats.some(({ kind }) => DOUBTS.includes(kind))) return [];
  // A pattern is then what hides the chances, and the details say so.
  if (complete && report.properties.length === 0 && report.outcomes.some(({ spread }) => spread)) return [];
  if (complete && stoppedBy === null)
    return [
      "Every run was explored, but the bounds are too wide. Either a choice with no probability decides them, " +
        "or the solve could not narrow them.",
    ];
  const causes: Partial<Record<StopReason, string>> = {
    memory: `ran out of memory at ${memoryText(maxMemory)}`,
    states: `reached its limit of ${counted(maxStates ?? stats.states, "state")}`,
    time: `ran out of time after ${timeout} s`,
    loop: "gave up on a run that went on and on without a draw",
    level: "ended at its last level of faults. Raise maxLevel to go further",
    progress: "reached minProgress too soon to tell. Raise minProgress to go further",
    draw: "could not follow the runs that use a draw in a way that cannot be split",
  };
  const cause = causes[stoppedBy!] ?? "was cut short";
  if (complete) return [`Every run was explored, but the solve ${cause}.`];
  return [
    `The search ${cause}.`,
    `${coverageText(report)} That took ${counted(stats.states, "state")}.`,
    ...unmerged.slice(0, 1).map((place) => `States could not be merged at ${placeText(place)}: ${place.reason}.`),
  ];
}
