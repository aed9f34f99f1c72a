import { App, dependency, get, type HttpRequest, provide } from "alidade";
import { accessMatrix, fake, RequestFactory, runHandler, runProvider } from "alidade/testing";
import { expectTypeOf } from "vitest";

class Shelf {
  readonly #titles = ["Emma"];
  find(id: number): string | undefined {
    return this.#titles[id];
  }
  add(title: string): void {
    this.#titles.push(title);
  }
}

const shelf = dependency<Shelf>("shelf");
const now = dependency<() => Date>("now");
const limit = dependency<number>("limit");
const titles = dependency<string[]>("titles");

// A fake needs only the members that are used, and their parameters are inferred.
fake(shelf, { find: (id) => id.toFixed() });
fake(shelf, new Shelf());
fake(now, () => new Date(0));
fake(limit, 3);

// @ts-expect-error: a wrong result
fake(shelf, { find: () => 7 });
// @ts-expect-error: a member that the real one lacks
fake(shelf, { fetch: () => "Emma" });
// @ts-expect-error: a function of another type
fake(now, () => "today");
// @ts-expect-error: another primitive
fake(limit, "3");
// @ts-expect-error: a list with holes
fake(titles, [undefined]);
// @ts-expect-error: `provide` wants the whole value
provide(shelf, () => ({ find: () => "Emma" }));

const find = get("/books/{id:int}", { inject: { shelf } }, async ({ params, shelf }) => ({
  title: shelf.find(params.id),
}));

const found = await runHandler(find, { params: { id: 1, ofTheRouter: "a" } });
expectTypeOf(found.title).toEqualTypeOf<string | undefined>();
// @ts-expect-error: the path makes it a number
await runHandler(find, { params: { id: "1" } });
// @ts-expect-error: a bare value is no provider
await runHandler(find, { overrides: [new Shelf()] });

expectTypeOf((await runProvider(provide(shelf, Shelf))).value).toEqualTypeOf<Shelf>();
expectTypeOf(new RequestFactory().get("/")).toEqualTypeOf<HttpRequest>();

const { rows } = await accessMatrix(new App(), {
  anonymous: {},
  clerk: ({ path }) => ({ headers: { "x-for": path } }),
});
expectTypeOf<keyof (typeof rows)[number]["access"]>().toEqualTypeOf<"anonymous" | "clerk">();
