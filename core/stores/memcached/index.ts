export { MemcachedStore } from "./memcached-store.ts";
