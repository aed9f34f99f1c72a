import {
  App,
  classicPagination,
  cursorPagination,
  dto,
  get,
  mark,
  offsetPagination,
  post,
  reply,
} from "alidade";
import { createAsyncTestClient } from "alidade/testing";
import { describe, expect, test } from "vitest";
import { z } from "zod";

async function send(value, options = {}) {
  await using client = await createAsyncTestClient([get("/", options, () => value)]);
  return (await client.get("/")).json();
}

const User = z.object({ id: z.int(), nick_name: z.string(), hash: z.string() });
const user = { id: 1, nick_name: "al", hash: "SECRET" };
const shown = { id: 1, nickName: "al" };
const returnDto = dto(User, { exclude: ["hash"], renameStrategy: "camel" });

test("returns cuts a reply down to its fields, and fills in defaults", async () => {
  const returns = z.object({ nick: z.string(), qty: z.int().default(1), at: z.date().optional() });
  expect(await send({ nick: "al", pin: 1234 }, { returns })).toEqual({ nick: "al", qty: 1 });
});

test("a wrong primitive is sent as it is, for a contract check to see", async () => {
  expect(await send({ id: "one" }, { returns: User })).toEqual({ id: "one" });
});

test("a class's getters are read", async () => {
  class Row {
    get id() {
      return 3;
    }
  }
  expect(await send(new Row(), { returns: User.pick({ id: true }) })).toEqual({ id: 3 });
});

const page = { pageSize: 1, currentPage: 1, totalPages: 1 };
const offsets = { limit: 1, offset: 0, total: 1 };
const cursor = { resultsPerPage: 1, cursor: null };

describe.each([
  ["itself", User, (item) => item],
  ["a description of it", User.describe("x").nullable(), (item) => item],
  ["a list", z.array(User), (item) => [item]],
  ["a record", z.record(z.string(), User), (item) => ({ a_b: item })],
  ["a union", z.union([z.string(), User]), (item) => item],
  ["classic pages", classicPagination(User), (item) => ({ items: [item], ...page })],
  ["offset pages", offsetPagination(User), (item) => ({ items: [item], ...offsets })],
  ["cursor pages", cursorPagination(User), (item) => ({ items: [item], ...cursor })],
  [
    "an envelope",
    z.object({ the_data: User, hash: z.string() }),
    (item) => ({ the_data: item, hash: "h" }),
  ],
])("a DTO finds its model in %s", (_name, returns, wrap) => {
  test("by returns", async () => {
    expect(await send(reply(wrap(user)), { returns, returnDto })).toEqual(wrap(shown));
  });

  test("by its fields, when there is no returns", async () => {
    expect(await send(wrap(user), { returnDto })).toEqual(wrap(shown));
  });
});

test("a DTO holds for a model that was extended", async () => {
  const returns = User.extend({ is_new: z.boolean() });
  expect(await send({ ...user, is_new: true }, { returns, returnDto })).toEqual({
    ...shown,
    isNew: true,
  });
});

test("a DTO holds for a model that was made partial or cut down", async () => {
  expect(await send(user, { returns: User.partial(), returnDto })).toEqual(shown);
  expect(await send(user, { returns: User.omit({ id: true }), returnDto })).toEqual({
    nickName: "al",
  });
});

test("part of a model loses its secrets too", async () => {
  expect(await send({ id: 1, hash: "SECRET", n: 2 }, { returnDto })).toEqual({ id: 1, n: 2 });
});

test("dto doubles as returnDto, unless that is null", async () => {
  expect(await send(user, { dto: returnDto, returns: User })).toEqual(shown);
  expect(await send(user, { dto: returnDto, returnDto: null, returns: User })).toEqual(user);
});

test("a layer's DTO leaves other types alone", async () => {
  const Commit = z.object({ id: z.int(), hash: z.string(), made_by: z.string() });
  const commit = { id: 1, hash: "abc", made_by: "al" };
  const routes = [
    post("/typed", { data: Commit, returns: Commit }, ({ data }) => data),
    get("/stats", () => ({ user_count: 2, hash: "abc" })),
    get("/health", () => "ok"),
  ];
  await using client = await createAsyncTestClient(routes, { dto: returnDto });
  expect((await client.post("/typed", { json: commit })).json()).toEqual(commit);
  expect((await client.get("/stats")).json()).toEqual({ user_count: 2, hash: "abc" });
  expect((await client.get("/health")).text()).toBe("ok");
});

const Staff = z.object({ name: z.string(), token: mark(z.string(), "private") });
const Guest = z.object({ name: z.string(), token: z.string() });
const staff = { name: "al", token: "SECRET" };

test.each([
  [z.union([Guest, Staff]), staff],
  [z.union([z.unknown(), Staff]), staff],
  [z.union([z.record(z.string(), z.string()), Staff]), staff],
  [z.union([z.looseObject({}), Staff]), { token: "SECRET" }],
  [z.union([z.array(Guest), z.array(Staff)]), [staff]],
  [z.union([z.object({ who: Guest }), z.object({ who: Staff })]), { who: staff }],
  [z.intersection(Guest, Staff), staff],
  [z.intersection(z.record(z.string(), z.string()), Staff), staff],
  [z.intersection(z.union([Guest, z.object({ n: z.int() })]), Staff), staff],
])(
  "a private value does not leave through another type that would show it (case %#)",
  async (returns, value) => {
    expect(JSON.stringify(await send(value, { returns }))).not.toContain("SECRET");
  },
);

test("a union sends the option that keeps most of the value", async () => {
  const returns = z.union([z.object({ a: z.int() }), z.object({ a: z.int(), b: z.int() })]);
  expect(await send({ a: 1, b: 2, c: 3 }, { returns })).toEqual({ a: 1, b: 2 });
});

test("a transformed object cannot be cut, so it is refused", () => {
  const returns = Staff.transform((value) => value);
  expect(() => new App({ routes: [get("/", { returns }, () => staff)] })).toThrow(".pipe(schema)");
});

test("with no type, whatever has a JSON form is sent in it", async () => {
  const value = {
    at: new Date(0),
    big: 2n ** 64n,
    set: new Set([1]),
    map: new Map([["a", 1]]),
    pairs: new Map([[true, 1]]),
    url: new URL("https://example.com/"),
    bytes: Uint8Array.of(97),
    gone: undefined,
    holes: [undefined],
  };
  expect(await send(value)).toEqual({
    at: "1970-01-01T00:00:00.000Z",
    big: "18446744073709551616",
    set: [1],
    map: { a: 1 },
    pairs: [[true, 1]],
    url: "https://example.com/",
    bytes: "YQ==",
    holes: [null],
  });
});

const Tree = z.object({ n: z.number().optional(), kids: z.lazy(() => z.array(Tree)) });
const cyclic = { kids: [{ kids: [] }] };
cyclic.kids[0].kids.push(cyclic);

test.each([
  [{ kids: [{ n: NaN, kids: [] }] }, Tree, '"kids.0.n" is NaN'],
  [{ a: [Infinity] }, undefined, '"a.0" is Infinity'],
  [{ at: new Date(NaN) }, undefined, '"at" is an invalid date'],
  [{ later: Promise.resolve() }, undefined, '"later" is a promise'],
  [cyclic, Tree, '"kids.0.kids.0" refers back'],
  [cyclic, z.union([Tree, User]), '"kids.0.kids.0" refers back'],
  [cyclic, undefined, '"kids.0.kids.0" refers back'],
  [{ nick_name: user }, User, '"nick_name" is an object where'],
  [[user], User, "it is a list where an object is declared"],
])(
  "what cannot be sent is an error that names the path (case %#)",
  async (value, returns, message) => {
    await expect(send(value, { returns })).rejects.toThrow(message);
  },
);

test("a value that occurs twice is no cycle", async () => {
  const leaf = { kids: [] };
  expect(await send({ kids: [leaf, leaf] }, { returns: Tree })).toEqual({ kids: [leaf, leaf] });
});

class Money {
  constructor(text) {
    if (!/^\d+p$/.test(text)) throw new Error(`internal detail about ${text}`);
    this.pence = Number.parseInt(text);
  }
}
const Price = z.object({ cost: z.instanceof(Money).meta({ type: "string" }) });

test("type encoders and decoders carry a class both ways", async () => {
  class Tip extends Money {}
  const routes = [
    post("/", { data: Price, returns: Price }, ({ data }) => ({
      cost: new Money(`${data.cost.pence * 2}p`),
    })),
    get("/", () => [new Tip("5p")]),
  ];
  await using client = await createAsyncTestClient(routes, {
    typeEncoders: [[Money, (money) => `${money.pence}p`]],
    typeDecoders: [[Money, (text) => new Money(text)]],
  });
  expect((await client.post("/", { json: { cost: "4p" } })).json()).toEqual({ cost: "8p" });
  expect((await client.post("/", { json: { cost: "x" } })).json().extra).toEqual([
    { key: "cost", source: "body", message: "Invalid input: expected a valid Money" },
  ]);
  expect((await client.get("/")).json()).toEqual(["5p"]);
});

test("a class with no encoder or decoder fails at construction", () => {
  expect(() => new App({ routes: [post("/", { data: Price }, () => "")] })).toThrow("typeDecoders");
  expect(() => new App({ routes: [post("/", { returns: Price }, () => "")] })).toThrow(
    "typeEncoders",
  );
});

test("a codec is read one way and written the other", async () => {
  const seconds = z.codec(z.int(), z.date(), {
    decode: (s) => new Date(s * 1000),
    encode: (date) => +date / 1000,
  });
  const Event = z.object({ at: seconds });
  const later = ({ data }) => ({ at: new Date(data.at.getTime() + 1000) });
  await using client = await createAsyncTestClient([
    post("/", { data: Event, returns: Event }, later),
  ]);
  expect((await client.post("/", { json: { at: 5 } })).json()).toEqual({ at: 6 });
});

test("a recursive union whose options look alike is not tried in every combination", async () => {
  const next = z.lazy(() => Link).optional();
  const secret = mark(z.string(), "private").optional();
  const Link = z.union([
    z.object({ a: z.int(), next, secret }),
    z.object({ b: z.int(), next, secret }),
  ]);
  const chain = (extra) =>
    Array.from({ length: 60 }).reduce(
      (inner) => ({ a: 1, b: 2, next: inner, ...extra }),
      undefined,
    );
  const sent = JSON.stringify(await send(chain({ secret: "SECRET" }), { returns: Link }));
  expect([sent.match(/"a"/g).length, sent.includes("SECRET")]).toEqual([60, false]);
});

test("a mark on undeclared keys hides them, and one on the whole reply is refused", async () => {
  const hidden = mark(z.string(), "private");
  expect(await send({ a: "SECRET" }, { returns: z.object({}).catchall(hidden) })).toEqual({});
  const routes = [get("/", { returns: z.array(hidden) }, () => [])];
  expect(() => new App({ routes })).toThrow("The whole value is private");
});

test("a DTO whose model cannot be sent still serves a route that returns something else", async () => {
  const Order = z.object({ total: z.instanceof(Money) });
  expect(await send({ ok: true }, { dto: dto(Order) })).toEqual({ ok: true });
});

test("with no returns and no DTO, an echo of the body loses its secrets and nothing else", async () => {
  const Login = z.object({ name: z.string(), password: mark(z.string(), "write-only") });
  const handler = post("/", { data: z.object({ login: Login }) }, ({ data }) => ({
    id: 1,
    ...data.login,
  }));
  await using client = await createAsyncTestClient([handler]);
  const json = { login: { name: "al", password: "SECRET" } };
  expect((await client.post("/", { json })).json()).toEqual({ id: 1, name: "al" });
});

test.each([z.any(), z.looseObject({}), z.record(z.string(), z.string())])(
  "a secret cannot leave through a pipe into an open type (%#)",
  (open) => {
    const returns = z.object({ pin: mark(z.string(), "write-only") }).pipe(open);
    expect(() => new App({ routes: [get("/", { returns }, () => ({}))] })).toThrow("cannot be cut");
  },
);
