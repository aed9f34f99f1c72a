export { pgStoreColumns, sqliteStoreColumns } from "./columns.ts";
export { SqlStore, type SqlStoreOptions } from "./sql-store.ts";
