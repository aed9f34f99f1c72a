import { z } from "zod";

/** The query parameters of every list. */
export const paging = {
  limit: z.int().min(1).max(100).default(20),
  offset: z.int().min(0).max(1_000_000).default(0),
};

export interface Page {
  readonly limit: number;
  readonly offset: number;
}
