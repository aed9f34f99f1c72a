import express from "express";
import { z } from "zod";
import { makeItem, Order } from "../work.ts";

const anInteger = z.coerce.number().int();

export const app = express()
  .get("/items/:id", ({ params, query }, response) => {
    response.json(makeItem(anInteger.parse(params.id), anInteger.parse(query.limit)));
  })
  .post("/orders", express.json(), ({ body }, response) => {
    response.status(201).json(Order.parse(body));
  });
