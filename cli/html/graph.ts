/** The state graph, laid out by Graphviz. Shapes carry classes and no colours, so that the page's theme applies. */
import { MOST_SKETCHED_STATES, MOST_SKETCHED_TRANSITIONS } from "../../api/report/limits.js";
import type { Interval, Report, SketchEdge, SketchState } from "../../api/report/report.js";
import { counted, fractionIn, probabilityText } from "../../api/text/numbers.js";
import type { SourceLines } from "../../api/text/source-lines.js";
import { clip, printable } from "../../api/text/text.js";
import { captionsOf } from "./captions.js";
import { type Content, html, Markup, note, section } from "./markup.js";

const LABEL_COLUMNS = 28;
/** A graph that is wider than this may fit if it runs from left to right. */
const PAGE_WIDTH = 1000;
const PHONE_WIDTH = 340;
/** A wide graph shrinks to this share of its size, and then scrolls. */
const LEAST_SCALE = 0.7;

/** Graphviz knows the widths of Courier, which are close to those of any monospace font. */
const PREAMBLE = `graph [bgcolor=transparent, nodesep=0.22, ranksep=0.3];
node [shape=box, style=rounded, fontname=Courier, fontsize=12, height=0.32, width=0.4, margin="0.12,0.05"];
edge [fontname=Courier, fontsize=11, arrowsize=0.6];`;

export async function graphSection(
  sketch: readonly SketchState[] | undefined,
  { stats, skewed }: Report,
  sources: SourceLines,
): Promise<Content> {
  // The symbolic engine, which counts nodes, lists no states.
  if (stats.states === 0 || stats.nodes !== undefined) return false;
  if (skewed?.usesRare)
    return section(
      "graph",
      "State graph",
      note(
        "It is not drawn, since rare() has no probability to put on an edge. " +
          "--export writes each rare event as a choice.",
      ),
    );
  if (!sketch) {
    const size = `${counted(stats.states, "state")} and ${counted(stats.transitions, "transition")}`;
    const limits = `${MOST_SKETCHED_STATES} states and ${MOST_SKETCHED_TRANSITIONS} transitions`;
    return section(
      "graph",
      "State graph",
      note(`With ${size} it is too large to draw: the limits are ${limits}. --export writes a graph of any size.`),
    );
  }
  const { Graphviz } = await import("@hpcc-js/wasm-graphviz");
  const graphviz = await Graphviz.load();
  const statements = statementsOf(sketch, sources);
  const layOut = (direction: string): string =>
    graphviz.dot(`digraph {\nrankdir=${direction};\n${PREAMBLE}\n${statements}\n}`);
  const downwards = layOut("TB");
  const sideways = widthOf(downwards) > PAGE_WIDTH ? layOut("LR") : downwards;
  const svg = widthOf(sideways) < widthOf(downwards) ? sideways : downwards;
  const width = widthOf(svg);
  const style = `max-width:${width * 1.15}px;min-width:${width * LEAST_SCALE}px`;
  // Graphviz's own `<svg>` tag is replaced up to its `viewBox`, so this also closes that tag.
  const rest = new Markup(svg.slice(svg.indexOf("viewBox=")).replace(/<!--.*?-->|<title>.*?<\/title>/gs, ""));
  return section("graph", "State graph", [
    html`<div class="graph" tabindex="0"><svg role="img" aria-label="The state graph" style="${style}" ${rest}</div>`,
    width * LEAST_SCALE > PHONE_WIDTH && html`<p class="note scrolls">It scrolls sideways.</p>`,
    note(legend(sketch)),
  ]);
}

function widthOf(svg: string): number {
  return Number(/<svg width="(\d+)/.exec(svg)?.[1]);
}

function legend(sketch: readonly SketchState[]): string {
  const sentences: [boolean, string][] = [
    [
      sketch.some(({ kind }) => kind === "observed"),
      "A box is a state of the program, with its line and the variables that tell it from the others.",
    ],
    [sketch.some(({ atoms }) => atoms.length > 0), "A ✓ marks a condition of a property that holds there."],
    [sketch.some(({ kind }) => kind === "hidden"), "A small circle is a state that properties do not see."],
    [sketch.some(({ kind }) => kind === "returned"), "A filled box is a result."],
    [
      sketch.some(({ edges }) => edges.some(({ probability }) => probability && probability.lower < 1)),
      "An edge shows its probability, or a fraction within rounding error of it.",
    ],
    [
      sketch.some(({ edges }) => edges.some(({ probability }) => !probability)),
      "A dashed edge is a scheduler's choice.",
    ],
    [sketch.some(({ unexplored }) => unexplored), "A dotted state was found and not explored."],
    [sketch.some(({ violates }) => violates), "The states on the way to the violation are red."],
  ];
  return sentences
    .filter(([applies]) => applies)
    .map(([, sentence]) => sentence)
    .join(" ");
}

/** Graphviz reads escapes such as `\N`, and entities such as `&lt;`, inside a quoted label. */
function label(lines: readonly string[]): string {
  const escaped = lines.map((line) =>
    clip(printable(line), LABEL_COLUMNS).replace(/["\\]/g, "\\$&").replaceAll("&", "&amp;"),
  );
  return `label="${escaped.join("\\n")}"`;
}

function statementsOf(sketch: readonly SketchState[], sources: SourceLines): string {
  const captions = captionsOf(sketch, sources);
  const nodes = sketch.map((state, i) => {
    const classes = [
      state.kind,
      state.unexplored && "open",
      state.toViolation && "guilty",
      state.violates && "violates",
    ].filter(Boolean);
    const shape = state.kind === "hidden" ? ", shape=circle, width=0.14, height=0.14, fixedsize=true" : "";
    return `${i} [${label(captions[i])}, class="${classes.join(" ")}"${shape}];`;
  });
  const edges = sketch.flatMap((state, i) =>
    state.edges.map((edge) => `${i} -> ${edge.target} [${edgeAttributes(edge)}];`),
  );
  return [...nodes, ...edges].join("\n");
}

function edgeAttributes({ probability, text }: SketchEdge): string {
  if (!probability) {
    const chosen = text?.replace(/^choose\(\) takes |, at index \d+ of \d+$/g, "");
    return `style=dashed, ${label(chosen === undefined ? [] : [` ${chosen}`])}`;
  }
  return probability.lower === 1 ? "" : `label=" ${chanceText(probability)}"`;
}

function chanceText(probability: Interval): string {
  return fractionIn(probability) ?? probabilityText(probability);
}
