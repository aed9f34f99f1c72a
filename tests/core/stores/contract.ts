import type { Store } from "alidade";
import { storeContract } from "alidade/testing";
import { expect, test } from "vitest";

/** What every backend must pass. The stores from `create` share their data, as two processes would. */
export function testStores(create: () => Store) {
  test.each(storeContract(create).map(({ name, run }) => [name, run] as const))(
    "%s",
    (_name, run) => expect(run()).resolves.toBeUndefined(),
  );

  test("a scan goes on in another process, and refuses a cursor that it never gave", async () => {
    const [one, other] = [create().withNamespace("scan"), create().withNamespace("scan")];
    await using _ = { [Symbol.asyncDispose]: () => one.close().then(() => other.close()) };
    if (!one.canListKeys) return;
    for (const key of "abc") await one.set(key, "v");
    await other.keys({ limit: 1 });
    for (const key of "defghi") await one.set(key, "v");
    const first = await one.keys({ limit: 1, cursor: "" });
    const rest = await other.keys({ cursor: first.cursor });
    expect([...first.keys, ...rest.keys].sort().join("")).toBe("abcdefghi");
    for (const cursor of [
      "zz",
      "\0",
      "7",
      '["x",[]]',
      '["99999999999999999999",[]]',
      "[null,[1]]",
    ]) {
      await expect(one.keys({ cursor })).rejects.toThrow(RangeError);
    }
  });

  test("stores that race for one counter lose no count", async () => {
    const stores = [create(), create(), create()];
    const countUp = async (store: Store) => {
      for (let step = 0; step < 20; step++) await store.increment("raced");
    };
    await Promise.all(stores.map(countUp));
    expect(String(await stores[0]!.get("raced"))).toBe("60");
    await Promise.all(stores.map((store) => store.close()));
  });
}
