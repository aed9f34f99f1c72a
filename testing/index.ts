export {
  AsyncTestClient,
  type ClientOptions,
  createAsyncTestClient,
  type RequestOptions,
} from "./client/async-client.ts";
export type { TestResponse } from "./client/response.ts";
export { storeContract } from "./store-contract.ts";
