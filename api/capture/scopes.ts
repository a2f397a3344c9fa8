/** Rebuilds the tree of scopes from the copies that the inspector gives, so that functions share what they shared. */
import { withoutFieldNames } from "./classes.js";
import type { Script, Variables, Written } from "./inspector.js";
import { ASSIGNED_IMPORT, SHARED_LOCAL, type Uncarriable } from "./obstacles.js";
import { declaresUnindented, mayAssign, mayExport } from "./reading.js";
import { syntaxOf } from "./syntax.js";

/** A function or a class whose text goes into the program unchanged. */
export interface FunctionSource {
  readonly id: number;
  readonly value: object;
  readonly written: Written;
  /** Of a class whose private members are copied: the id of the function that sets them. */
  setter?: number;
}

export interface Variable {
  /** The functions that name it. */
  readonly users: FunctionSource[];
  /** The id of the printed function that gives it its initial value. */
  setter?: number;
  /** Why its value cannot be carried. It then has no setter. */
  reason?: Uncarriable;
}

/** A copy of what another module exports. */
export interface Imported {
  readonly name: string;
  readonly value: unknown;
}

export class Scope {
  readonly children: Scope[] = [];
  readonly members: FunctionSource[] = [];
  readonly variables = new Map<string, Variable>();

  constructor(
    readonly values: Variables,
    readonly script?: Script,
    readonly parent?: Scope,
    private readonly isTopLevel = false,
  ) {}

  /**
   * The innermost scope of a function. Copies that look alike are taken for one scope, which `findAmbiguity` examines.
   */
  enter({ script, scopes }: Written): Scope {
    // Each script has a scope of its own, even if it has no variables.
    return [{ values: {}, isTopLevel: true }, ...scopes].reduce<Scope>((outer, { values, isTopLevel }) => {
      const known = outer.children.find((child) => child.script === script && areAlike(child.values, values));
      return known ?? outer.children[outer.children.push(new Scope(values, script, outer, isTopLevel)) - 1];
    }, this);
  }

  declaring(name: string): Scope | undefined {
    return Object.hasOwn(this.values, name) ? this : this.parent?.declaring(name);
  }

  all(): Scope[] {
    return [this, ...this.children.flatMap((child) => child.all())];
  }

  /** The variables that some function of the program may assign to. */
  assigned(): string[] {
    return [...this.variables]
      .filter(([name, { users }]) =>
        users.some(({ written: { text } }) => mayAssign(text, name) && mayAssign(withoutFieldNames(text), name)),
      )
      .map(([name]) => name);
  }

  /**
   * A function's text is printed as an expression, in which its own name means itself. In a declaration that name
   * means a variable, which may come to hold something else, as with Babel's helpers. The name is then left out.
   */
  textOf({ value, written }: FunctionSource): string {
    const { text, script } = written;
    const [, head, name] = /^((?:async\s+)?function[\s*]+)([\w$]+)/.exec(text) ?? [];
    const home = name ? this.declaring(name) : undefined;
    const users = home?.variables.get(name)?.users ?? [];
    if (!home || (home.values[name] === value && !users.some((user) => mayAssign(user.written.text, name))))
      return text;
    const isDeclared = syntaxOf(script)?.nodeOf(written).type === "FunctionDeclaration";
    return isDeclared ? head + " ".repeat(name.length) + text.slice(head.length + name.length) : text;
  }

  /** A variable that might not mean the same in the copy as in the original. */
  findAmbiguity(
    imported: readonly Imported[],
  ): { name: string; user: FunctionSource; reason: Uncarriable } | undefined {
    for (const [name, { users, reason }] of this.variables) {
      // A variable that cannot be carried is not declared, so an outer one of the same name would be read instead.
      if (reason !== undefined && this.parent?.isCarrying(name)) return { name, user: users[0], reason };
    }
    for (const name of this.assigned()) {
      const { users } = this.variables.get(name)!;
      const value = this.values[name];
      const copy = imported.find((each) => Object.is(each.value, value));
      if (
        copy &&
        this.isTopLevel &&
        (this.script!.isModule ? mayExport(this.script!, name) : typeof value === "function")
      ) {
        return { name: copy.name, user: users[0], reason: ASSIGNED_IMPORT };
      }
      if (users.length > 1 && !this.isSurelyOneScope(name)) return { name, user: users[0], reason: SHARED_LOCAL };
    }
    return undefined;
  }

  private isCarrying(name: string): boolean {
    return this.variables.get(name)?.setter !== undefined || (this.parent?.isCarrying(name) ?? false);
  }

  /**
   * Whether the functions in this scope surely share one variable. Two calls of a function leave separate scopes that
   * can look alike. That is ruled out at the top level, and for a scope that holds a closure made inside it.
   */
  private isSurelyOneScope(name: string): boolean {
    const held = new Set(Object.values(this.values));
    // The engine leaves out scopes without captured variables, so the outermost one need not be the module's.
    return (
      (this.isTopLevel && declaresUnindented(this.script!, name)) ||
      this.all().some(({ members }) => members.some(({ value }) => held.has(value)))
    );
  }
}

function areAlike(one: Variables, other: Variables): boolean {
  const names = Object.keys(one);
  return (
    names.length === Object.keys(other).length &&
    names.every((name) => Object.hasOwn(other, name) && Object.is(one[name], other[name]))
  );
}
