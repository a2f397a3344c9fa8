/**
 * Extra code for a replay, which reports the values that the program makes of its draws. A search never runs it.
 *
 * A statement reports what it has declared, assigned or passed to a call, once it is over. A formula that has a call in
 * it reports its value. Each also says how many steps the run had made when it began, which tells whether it drew.
 */
import { ts } from "ts-morph";
import type { Role } from "../compiled.js";
import type { Builder } from "./builder.cjs";
import { mayBeProperty } from "./object-scopes.cjs";
import { type Code, quote } from "./ops.cjs";
import { isMember } from "./references.cjs";
import { THIS } from "./scopes.cjs";
import { isAssignment, isTarget, namesIn, unwrap } from "./syntax.cjs";
import { valueOf } from "./variables.cjs";

const { SyntaxKind } = ts;
/** The text of a step already says what these return. */
const HOOK = /^(Math\.random|flip|randomInt|weighted|choose|rare|preempt)$/;
const SEQUENCING = [SyntaxKind.CommaToken, SyntaxKind.AmpersandAmpersandToken, SyntaxKind.BarBarToken];
const MOST_FORMULA_LENGTH = 60;

/** A captured program holds code of tsjpf's own, in functions of this name. Its values would tell the user nothing. */
const UNWATCHED = "$tsjpfStandIn";

const isWatched = ({ output }: Builder, node: ts.Node): boolean =>
  Boolean(output.isWatched) &&
  !ts.findAncestor(node, (each) => ts.isFunctionExpression(each) && each.name?.text === UNWATCHED);

export function watchingExpression(builder: Builder, node: ts.Expression, lower: () => Code): Code {
  if (!isWatched(builder, node) || !isWorthShowing(node)) return lower();
  const began = builder.copy("$stepsSoFar()");
  const value = builder.hold(lower());
  const text = node.getText().replace(/\s+/g, " ");
  const name = text.length > MOST_FORMULA_LENGTH ? `${text.slice(0, MOST_FORMULA_LENGTH - 1)}…` : text;
  builder.run(report("formula", began, name, value, []));
  return value;
}

export function watchingStatement(builder: Builder, node: ts.Statement, lower: () => void): void {
  const subjects = isWatched(builder, node) ? subjectsOf(node) : [];
  if (subjects.length === 0) return lower();
  const began = builder.copy("$stepsSoFar()");
  lower();
  for (const [role, subject] of subjects) {
    const path = typeof subject === "string" ? { name: subject, keys: [] } : pathTo(builder, subject);
    const root = path && variableCalled(builder, path.name);
    if (root) builder.run(report(role, began, path.name === THIS ? "this" : path.name, root, path.keys));
  }
}

const report = (role: Role, began: Code, name: string, value: Code, keys: readonly Code[]): Code =>
  `$sawValue(${quote(role)},${began},${quote(name)},${value},[${keys.join(",")}])`;

const isMathCall = (node: ts.Node): boolean => ts.isCallExpression(node) && /^Math\.\w+$/.test(calleeOf(node));
const calleeOf = (node: ts.CallExpression): string => node.expression.getText();

/** Whether a node only computes on its parts, so that its value says more than theirs. */
function isFormula(node: ts.Node): boolean {
  if (ts.isBinaryExpression(node)) return !isAssignment(node) && !SEQUENCING.includes(node.operatorToken.kind);
  return isMember(node) || ts.isConditionalExpression(node) || isMathCall(node);
}

function isWorthShowing(node: ts.Expression): boolean {
  if (ts.isCallExpression(node) && HOOK.test(calleeOf(node))) return false;
  if (!isFormula(node)) return ts.isCallExpression(node);
  const parent = ts.findAncestor(node.parent, (ancestor) => !ts.isParenthesizedExpression(ancestor))!;
  return !isFormula(parent) && partsOf(node).some(ts.isCallExpression);
}

/** A node and all that is in it, but for functions and classes, whose code runs at another time. */
function partsOf(node: ts.Node, parts: ts.Node[] = []): ts.Node[] {
  if (ts.isFunctionLike(node) || ts.isClassLike(node)) return parts;
  parts.push(node);
  node.forEachChild((child) => void partsOf(child, parts));
  return parts;
}

type Subject = readonly [Role, string | ts.Expression];

function subjectsOf(node: ts.Statement): Subject[] {
  if (ts.isVariableStatement(node))
    return node.declarationList.declarations.flatMap(({ name, initializer }) =>
      initializer ? namesIn(name).map((declared): Subject => ["assigned", declared]) : [],
    );
  if (!ts.isExpressionStatement(node)) return [];
  const call = unwrap(node.expression);
  const assigned = partsOf(call)
    .filter((part) => ts.isIdentifier(part) || isMember(part))
    .filter(isTarget)
    .map((target): Subject => ["assigned", target]);
  if (!ts.isCallExpression(call)) return assigned;
  const receiver: Subject[] = isMember(call.expression) ? [["receiver", call.expression.expression]] : [];
  return [...assigned, ...receiver, ...call.arguments.map((argument): Subject => ["argument", argument])];
}

function variableCalled(builder: Builder, name: string): Code | undefined {
  const binding = builder.scope.lookup(name);
  return binding && !mayBeProperty(builder, name) ? valueOf(builder, binding) : undefined;
}

/** A variable, and the keys that lead on from it. The path ends before a key that could not be read again unnoticed. */
function pathTo(builder: Builder, written: ts.Expression): { name: string; keys: Code[]; isCut?: true } | undefined {
  const node = unwrap(written);
  if (ts.isIdentifier(node)) return { name: node.text, keys: [] };
  if (node.kind === SyntaxKind.ThisKeyword) return { name: THIS, keys: [] };
  if (!isMember(node)) return undefined;
  const path = pathTo(builder, node.expression);
  if (!path || path.isCut) return path;
  const key = ts.isPropertyAccessExpression(node) ? quote(node.name.text) : keyOf(builder, node.argumentExpression);
  return key === undefined ? { ...path, isCut: true } : { ...path, keys: [...path.keys, key] };
}

function keyOf(builder: Builder, node: ts.Expression): Code | undefined {
  if (ts.isStringLiteralLike(node) || ts.isNumericLiteral(node)) return quote(node.text);
  return ts.isIdentifier(node) ? variableCalled(builder, node.text) : undefined;
}
