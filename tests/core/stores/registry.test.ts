import { MemoryStore, StoreRegistry } from "alidade";
import { expect, test, vi } from "vitest";

test("a name gets one store, made on first use and not by listing", async () => {
  const root = new MemoryStore();
  const registry = new StoreRegistry({ defaultFactory: (name) => root.withNamespace(name) });
  expect(registry.entries()).toEqual([]);
  await registry.get("carts").set("k", "v");
  expect(registry.entries()).toEqual([["carts", registry.get("carts")]]);
  expect(await root.withNamespace("carts").exists("k")).toBe(true);
});

test("a name in use is replaced only on request", () => {
  const [first, second] = [new MemoryStore(), new MemoryStore()];
  const registry = new StoreRegistry({ stores: { carts: first } });
  expect(() => registry.register("carts", second)).toThrow("{ override: true }");
  expect(registry.get("carts")).toBe(first);
  registry.register("carts", second, { override: true });
  expect(registry.get("carts")).toBe(second);
});

test("what is not a store is refused by name", () => {
  expect(() => new StoreRegistry({ stores: { carts: new Map() as never } })).toThrow('"carts"');
  expect(() => new StoreRegistry({ carts: new MemoryStore() } as never)).toThrow("no option");
});

test("closing reaches every store, a replaced one too, even when one fails", async () => {
  const [failing, replaced, last] = [new MemoryStore(), new MemoryStore(), new MemoryStore()];
  vi.spyOn(failing, "close").mockRejectedValue(new Error("stuck"));
  const closes = [vi.spyOn(replaced, "close"), vi.spyOn(last, "close")];
  const registry = new StoreRegistry({ stores: { failing, carts: replaced } });
  registry.register("carts", last, { override: true });
  await expect(registry.close()).rejects.toThrow("stuck");
  for (const close of closes) expect(close).toHaveBeenCalledOnce();
});
