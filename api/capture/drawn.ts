/**
 * Deals with values that were drawn before the check began. The checker would see one sample, and take it for a
 * constant. What is very likely drawn is made to refuse the check if it is used, and what only may be gets a caveat.
 */
import { types } from "node:util";
import type { Caveat } from "../report/report.js";
import { Refusal } from "../request/refusal.js";
import { STANDARD_GLOBALS } from "./built-ins.js";
import { Flow } from "./flow.js";
import type { Heap } from "./heap.js";
import { doubted, type Drawn, type Influence, join, storedAt, takenAt } from "./influence.js";
import type { AnyFunction, Inspector, Written } from "./inspector.js";
import { Linker } from "./linking.js";
import { isMock } from "./mocks.js";
import { cannotCarry, DRAWN } from "./obstacles.js";
import { placeIn } from "./origins.js";
import { closesOverReceiver, containsDraw, isRandomPool } from "./reading.js";
import { Sightings } from "./sightings.js";
import { type Call, contains, descendantsOf, isCall, keyOf, type Node, type Syntax, syntaxOf } from "./syntax.js";
import { callers, watchDraws } from "./watch.js";

/** `values` are the arguments for `subject`. */
export function guardAgainstDrawn(
  heap: Heap,
  inspector: Inspector,
  subject: AnyFunction,
  values: readonly unknown[],
): Caveat[] {
  const sightings = new Sightings(inspector, watchDraws({ isEarly: false }), callers());
  const linker = new Linker(
    inspector,
    (script, name) => heap.root.all().find((scope) => scope.script === script && name in scope.values)?.values[name],
  );
  const members = heap.root.all().flatMap((scope) => scope.members);
  const flow = new Flow(sightings, linker, ({ script }, { start }) =>
    members.some(
      ({ written: { offset, text, ...rest } }) =>
        rest.script === script && offset <= start && start < offset + text.length,
    ),
  );
  const caveats = new Map<string, Caveat>();

  function doubt(name: string, value: unknown, drawn: Drawn): void {
    if (!drawn) return;
    heap.withholdProperties(value, name, drawn.keys, DRAWN);
    // What a function without properties holds is in its own variables, and those are looked at too.
    const isBare = typeof value === "function" && Object.keys(value).length === 0 && !isBound(value) && !isMock(value);
    if (isBare || caveats.has(name)) return;
    const message =
      `${name} may depend on a draw that was made before the check began. ` +
      "The answer is for the value that it has now. To explore that draw, make it inside the function";
    caveats.set(name, { kind: "captured", message, ...placeOf(drawn) });
  }

  /** Of a variable, or of the exports that a function reads from it. */
  function usedBy(written: Written, name: string): Drawn {
    const { script } = written;
    if (script.isPackage && !sightings.hasDrawn(script) && !mayDraw(script)) return undefined;
    const syntax = syntaxOf(script);
    if (!syntax) return mayDraw(script) ? { script, position: written.offset, isLikely: false, keys: [] } : undefined;
    const user = syntax.nodeOf(written);
    const uses = descendantsOf(user).filter((node) => {
      const binding = node.type === "Identifier" && node.name === name ? syntax.bindingOf(node) : undefined;
      return binding && (binding.scope === syntax.program || !contains(user, binding.declaration?.start ?? -1));
    });
    const imported = (node: Node): Drawn =>
      linker.exportsFor({ syntax, node }).length > 0 ? flow.valueOf(syntax, node) : undefined;
    return join([
      uses[0] && flow.variable(syntax, syntax.bindingOf(uses[0])!),
      ...uses.map((use) => {
        const member = syntax.parentOf(use)!;
        return (member.type === "MemberExpression" && storedAt(keyOf(member), imported(member))) || imported(use);
      }),
    ]);
  }

  const assertion = sightings.assertion();
  if (assertion && isCall(assertion.node)) {
    const { syntax, node } = assertion;
    const args = values.length > 0 ? argsIn(flow, syntax, node.arguments.at(-1)) : undefined;
    const given = subjectIn(flow, syntax, node);
    const [name, drawn] = args?.isLikely ? ["args", args] : ["the result of a call", given];
    if (drawn?.isLikely)
      throw new Refusal(cannotCarry(name, DRAWN), DRAWN.wayOut, [placeIn(drawn.script, drawn.position)]);
    doubt("args", values, args);
    if (isBound(subject)) doubt("The bound function", subject, given);
  }

  for (const scope of heap.root.all()) {
    for (const [name, variable] of scope.variables) {
      const value = scope.values[name];
      if (variable.setter === undefined) continue;
      const found = join(variable.users.map(({ written }) => usedBy(written, name)));
      // An empty variable may be waiting for a draw that has not been made. A package's nearly always is.
      const drawn = (value ?? null) !== null ? found : scope.script?.isPackage ? undefined : doubted(found);
      if (drawn?.isLikely || (types.isTypedArray(value) && isRandomPool(scope.script!, name)))
        heap.withholdVariable(name, variable, DRAWN);
      else doubt(name, value, drawn);
    }
  }

  const added = [...heap.globals].filter(
    ([name, carried]) => typeof carried === "string" && !STANDARD_GLOBALS.has(name),
  );
  const usesEnvironment = heap.freeNames.has("process") && heap.words().has("env");
  const setters =
    added.length > 0 || usesEnvironment ? [assertion?.syntax, ...sightings.ownScriptsThatDrew().map(syntaxOf)] : [];
  for (const [name] of added) {
    const drawn = join(setters.map((syntax) => syntax && globalIn(flow, syntax, name)));
    if (drawn?.isLikely) heap.globals.set(name, { name, reason: DRAWN });
    else doubt(name, Reflect.get(globalThis, name), drawn);
  }
  if (usesEnvironment)
    doubt("process.env", process.env, join(setters.map((syntax) => syntax && globalIn(flow, syntax, "process"))));
  const tangled = "The function's variables came through too many steps to rule out a draw before the check began";
  if (flow.hasGivenUp) caveats.set("", { kind: "captured", message: tangled });
  return [...caveats.values()];
}

/** Whether a function holds a receiver, which is none of its variables. */
function isBound(value: object): boolean {
  const text = Function.prototype.toString.call(value);
  return text.endsWith("[native code] }") || closesOverReceiver(value, text);
}

const drawing = new WeakMap<object, boolean>();

function mayDraw(script: Written["script"]): boolean {
  return drawing.get(script) ?? drawing.set(script, containsDraw(script.text)).get(script)!;
}

/** A matcher's function is the argument of the `expect` that begins its chain. */
function subjectIn(flow: Flow, syntax: Syntax, call: Call): Drawn {
  let head: Node = call.callee;
  while (head.type === "MemberExpression") head = head.object;
  const subject = (isCall(head) ? head : call).arguments.at(0);
  return subject && flow.valueOf(syntax, subject);
}

function argsIn(flow: Flow, syntax: Syntax, options: Node | undefined): Drawn {
  const args = options?.type === "ObjectExpression" && options.properties.find((each) => keyOf(each) === "args");
  return options && takenAt(flow.valueOf(syntax, args || options), "args");
}

function globalIn(flow: Flow, syntax: Syntax, name: string): Drawn {
  const read = (word: string): Drawn => flow.variable(syntax, syntax.lookUp(word, syntax.program));
  return join([read(name), takenAt(join(["globalThis", "global"].map(read)), name)]);
}

function placeOf({ script, position }: Influence): Pick<Caveat, "file" | "line"> {
  const { file, line } = placeIn(script, position);
  return { file, line };
}
