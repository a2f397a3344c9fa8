/** `Headers`, `Request` and `Response` for a stubbed `fetch`. Node's own rest on streams, which states cannot hold. */
import type { Tools } from "./tools.js";

export function makeFetchClasses({ refuse, doubtOrder }: Tools): object {
  type Pairs = Iterable<readonly unknown[]>;
  interface Init {
    readonly headers?: unknown;
    readonly body?: unknown;
    readonly status?: number;
    readonly statusText?: string;
    readonly method?: string;
    readonly signal?: AbortSignal | null;
  }
  const lacks = (what: string): never =>
    refuse(
      `${what} is not available in the checker`,
      "Give a body as text or bytes, and read it with text(), json() or arrayBuffer(). Or use a plain object",
    );

  function nameOf(name: unknown): string {
    if (!/^[\w!#$%&'*+.^`|~-]+$/.test(`${name}`)) throw new TypeError(`"${name}" is an invalid header name.`);
    return `${name}`.toLowerCase();
  }

  function valueOf(given: unknown): string {
    const value = `${given}`.replace(/^[\t\n\r ]+|[\t\n\r ]+$/g, "");
    if (/[\0\n\r\u0100-\uffff]/.test(value)) throw new TypeError(`"${value}" is an invalid header value.`);
    return value;
  }

  class Headers {
    readonly #values = new Map<string, string[]>();

    constructor(init: unknown = {}) {
      if (typeof init !== "object" || init === null) throw new TypeError("Headers need an object or a list of pairs");
      for (const pair of Symbol.iterator in init ? (init as Pairs) : Object.entries(init)) {
        if (pair.length !== 2) throw new TypeError("A header needs a name and a value");
        this.append(pair[0], pair[1]);
      }
    }

    append(name: unknown, value: unknown): void {
      this.#values.set(nameOf(name), [...(this.#values.get(nameOf(name)) ?? []), valueOf(value)]);
    }

    set(name: unknown, value: unknown): void {
      this.#values.set(nameOf(name), [valueOf(value)]);
    }

    delete(name: unknown): void {
      this.#values.delete(nameOf(name));
    }

    has(name: unknown): boolean {
      return this.#values.has(nameOf(name));
    }

    get(name: unknown): string | null {
      return this.#values.get(nameOf(name))?.join(nameOf(name) === "cookie" ? "; " : ", ") ?? null;
    }

    getSetCookie(): string[] {
      return [...(this.#values.get("set-cookie") ?? [])];
    }

    *entries(): Generator<[string, string]> {
      for (const name of [...this.#values.keys()].sort())
        for (const value of name === "set-cookie" ? this.getSetCookie() : [this.get(name)!]) yield [name, value];
    }

    *keys(): Generator<string> {
      for (const [name] of this) yield name;
    }

    *values(): Generator<string> {
      for (const [, value] of this) yield value;
    }

    forEach(visit: (value: string, name: string, headers: this) => void, receiver?: unknown): void {
      for (const [name, value] of this) visit.call(receiver, value, name, this);
    }

    [Symbol.iterator](): Generator<[string, string]> {
      return this.entries();
    }
  }

  type Content = string | Uint8Array | null;

  /** With the type that it implies. */
  function contentOf(body: unknown): [Content, string?] {
    if (body === null || body === undefined) return [null];
    if (typeof body !== "object") return [`${body}`, "text/plain;charset=UTF-8"];
    if (body instanceof URLSearchParams) return [`${body}`, "application/x-www-form-urlencoded;charset=UTF-8"];
    if (body instanceof ArrayBuffer) return [new Uint8Array(body.slice(0))];
    if (!ArrayBuffer.isView(body)) return lacks("A body of this kind");
    return [new Uint8Array(body.buffer, body.byteOffset, body.byteLength).slice()];
  }

  let peek: (body: Body) => Content;

  class Body {
    readonly #headers: Headers;
    readonly #content: Content;
    #isUsed = false;

    static {
      peek = (body) => {
        if (body.#isUsed) throw new TypeError("Body is unusable: Body has already been read");
        return body.#content;
      };
    }

    constructor([content, type]: [Content, string?], headers: unknown) {
      this.#content = content;
      this.#headers = new Headers(headers);
      if (type && !this.#headers.has("content-type")) this.#headers.set("content-type", type);
    }

    get headers(): Headers {
      return this.#headers;
    }

    get body(): null {
      return this.#content === null ? null : lacks("A body's stream");
    }

    get bodyUsed(): boolean {
      return this.#isUsed;
    }

    /** How many jobs Node takes depends on its version. That makes no difference unless others run meanwhile. */
    async #take(): Promise<string | Uint8Array> {
      const content = peek(this);
      this.#isUsed = content !== null;
      // No version takes fewer than these, and they let an async function pass the promise on.
      for (let jobs = content === null ? 1 : 2; jobs > 0; jobs--) await undefined;
      doubtOrder(
        "A body is read while other promise jobs wait. The number of jobs in Node differs, so their order may too",
      );
      return content ?? "";
    }

    async text(): Promise<string> {
      const content = await this.#take();
      if (typeof content !== "string") return new TextDecoder().decode(content);
      return content.replace(/^\ufeff/, "").replace(/\p{Surrogate}/gu, "\ufffd");
    }

    async json(): Promise<unknown> {
      return JSON.parse(await this.text());
    }

    async bytes(): Promise<Uint8Array> {
      const content = await this.#take();
      return typeof content === "string" ? new TextEncoder().encode(content) : content.slice();
    }

    async arrayBuffer(): Promise<ArrayBufferLike> {
      return (await this.bytes()).buffer;
    }

    blob(): never {
      return lacks("blob()");
    }

    formData(): never {
      return lacks("formData()");
    }
  }

  class Response extends Body {
    readonly #status: number;
    readonly #statusText: string;

    constructor(body?: unknown, init?: Init | null) {
      super(contentOf(body), init?.headers);
      const { status = 200, statusText = "" } = init ?? {};
      this.#status = status & 0xffff;
      this.#statusText = `${statusText}`;
      if (this.#status < 200 || this.#status > 599)
        throw new RangeError('init["status"] must be in the range of 200 to 599, inclusive.');
      if (peek(this) !== null && [204, 205, 304].includes(this.#status))
        throw new TypeError(`Response constructor: Invalid response status code ${this.#status}`);
    }

    static json(data: unknown, init?: Init): Response {
      const text = JSON.stringify(data) as string | undefined;
      if (text === undefined) throw new TypeError("Value is not JSON serializable");
      const headers = new Headers(init?.headers);
      if (!headers.has("content-type")) headers.set("content-type", "application/json");
      return new Response(text, { status: init?.status, statusText: init?.statusText, headers });
    }

    static error(): never {
      return lacks("Response.error()");
    }

    static redirect(): never {
      return lacks("Response.redirect()");
    }

    get status(): number {
      return this.#status;
    }

    get statusText(): string {
      return this.#statusText;
    }

    get ok(): boolean {
      return this.#status < 300;
    }

    clone(): Response {
      return new Response(peek(this), this);
    }
  }

  class Request extends Body {
    readonly #url: string;
    readonly #method: string;
    readonly #signal: AbortSignal;

    constructor(url: unknown, init?: Init | null) {
      if (url instanceof Request) lacks("A Request that is made from another");
      super(contentOf(init?.body), init?.headers);
      const { method = "GET", signal } = init ?? {};
      this.#url = new URL(`${url}`).href;
      this.#method = /^(delete|get|head|options|post|put)$/i.test(method) ? method.toUpperCase() : method;
      this.#signal = signal ?? new AbortController().signal;
      if (peek(this) !== null && /^(GET|HEAD)$/.test(this.#method))
        throw new TypeError("Request with GET/HEAD method cannot have body.");
    }

    get url(): string {
      return this.#url;
    }

    get method(): string {
      return this.#method;
    }

    get signal(): AbortSignal {
      return this.#signal;
    }

    clone(): Request {
      return new Request(this.#url, {
        method: this.method,
        signal: this.signal,
        headers: this.headers,
        body: peek(this),
      });
    }
  }

  for (const [key, value] of Object.entries({ url: "", redirected: false, type: "default" }))
    Object.defineProperty(Response.prototype, key, { get: () => value, configurable: true });
  const options = "cache credentials destination duplex integrity keepalive mode redirect referrer referrerPolicy";
  for (const key of options.split(" "))
    Object.defineProperty(Request.prototype, key, { get: () => lacks(`A Request's ${key}`) });
  for (const [value, type] of Object.entries({ Headers, Request, Response })) {
    Object.defineProperty(type, "name", { value });
    Object.defineProperty(type.prototype, Symbol.toStringTag, { value, configurable: true });
  }
  return { Headers, Request, Response };
}
