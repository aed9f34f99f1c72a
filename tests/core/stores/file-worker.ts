// A second process on a file store: `count` adds 100 to a counter, `churn` writes until it is killed.
import { FileStore } from "alidade/stores/file";

const [task, folder] = process.argv.slice(2);
const store = new FileStore(folder!);
process.send!("ready");
process.once("message", () => void (task === "count" ? count() : churn()));

async function count() {
  for (let step = 0; step < 100; step++) await store.increment("n");
  process.disconnect();
}

async function churn() {
  for (let round = 0; ; round++) {
    await store.set("big", Buffer.alloc(1_000_000, round));
    if (round === 0) process.send!("written");
  }
}
