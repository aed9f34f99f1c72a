import { setTimeout } from "node:timers/promises";
import { answer, list, object, Refusal, text, tinyServer, whole } from "./tiny-server.ts";

export const TOKEN = "hotel-7f3a9c1e55d0";

/** Each fault, with the check and the operation that should report it. No two share both. */
export const FAULTS = {
  "a name beyond Latin-1 is base64-encoded": "server-error POST /guests",
  "an email is not validated": "invalid-accepted POST /guests",
  "the vip flag can be set": "read-only-written POST /guests",
  "the password is listed": "write-only-leaked GET /guests",
  "a search term becomes a RegExp": "server-error GET /guests",
  "the total is missing from an empty page": "response-headers GET /guests",
  "a deleted guest stays in a cache": "use-after-delete GET /guests/{id}",
  "an absent phone is sent as null": "response-schema GET /guests/{id}",
  "a null phone is trimmed": "server-error PATCH /guests/{id}",
  "the longest name is refused": "valid-rejected PATCH /guests/{id}",
  "the new password comes back under another name": "write-only-leaked PATCH /guests/{id}",
  "any bearer token will do": "credentials-ignored DELETE /guests/{id}",
  "the initials of a blank name": "server-error GET /guests/{id}/badge",
  "a badge is sent as HTML": "content-type GET /guests/{id}/badge",
  "the top floor is off the end of a table": "server-error POST /rooms",
  "a room number's pattern is not anchored": "invalid-accepted POST /rooms",
  "a suite is filed elsewhere": "created-unavailable GET /rooms/{number}",
  "sorting by price needs a kind": "server-error GET /rooms",
  "the limit may be exceeded by one": "invalid-accepted GET /rooms",
  "a 405 has no Allow": "unsupported-method GET /rooms",
  "an unchanged price answers 208": "undocumented-status PUT /rooms/{number}/price",
  "a price is not rounded": "response-schema PUT /rooms/{number}/price",
  "prices are not guarded": "credentials-ignored PUT /rooms/{number}/price",
  "a leap day has no next year": "server-error POST /bookings",
  "a repeated extra is let through": "invalid-accepted POST /bookings",
  "the guest of a booking is gone": "server-error GET /bookings/{id}",
  "a cancelled booking is paid": "server-error POST /bookings/{id}/payment",
  "the cash branch has no receipt": "response-schema POST /bookings/{id}/payment",
  "a second cancellation gives an unknown status":
    "response-schema POST /bookings/{id}/cancellation",
  "an optional reason is demanded": "valid-rejected POST /bookings/{id}/cancellation",
  "equal bounds divide by zero": "response-schema GET /occupancy",
  "one currency is missing": "valid-rejected GET /occupancy",
  "a label is looked up on a plain object": "server-error POST /tallies",
  "a sum overflows 32 bits": "response-schema POST /tallies",
  "a deep outline takes very long": "response-time POST /outlines",
  "a nested title is not required": "invalid-accepted POST /outlines",
};

const id = { type: "integer", minimum: 1 };
const email = { type: "string", format: "email" };
const date = { type: "string", format: "date" };
const phone = text(3, 20, { pattern: "^\\+?[0-9 ]+$" });
const password = text(8, 64, { writeOnly: true });
const number = { type: "string", pattern: "^[A-Z][0-9]{4}$" };
const kind = { enum: ["single", "double", "family", "suite"] };
const price = { type: "number", minimum: 1, maximum: 5000 };
const extras = list({ enum: ["breakfast", "parking", "cot"] }, { uniqueItems: true });
const currencies = ["EUR", "USD", "GBP", "CHF", "JPY", "SEK", "PLN"];
const guestFields = { name: text(1, 40), email, phone };

const NewGuest = object({ ...guestFields, password }, ["name", "email", "password"]);
const Guest = object(
  {
    id: { ...id, readOnly: true },
    vip: { type: "boolean", readOnly: true },
    ...guestFields,
    email: { type: "string" },
    password,
  },
  ["id", "vip", "name", "email"],
);
const GuestPatch = object(
  { name: guestFields.name, phone: { ...phone, type: ["string", "null"] }, password },
  [],
);
const Room = object({ number, kind, floor: whole(0, 12), price });
const RoomOut = object({ ...Room.properties, number: { type: "string" } });
const RoomQuery = object({ kind, sort: { enum: ["number", "price"] }, limit: whole(1, 50) }, []);
const NewBooking = object({ guestId: id, from: date, to: date, adults: whole(1, 4), extras }, [
  "guestId",
  "from",
  "to",
  "adults",
]);
const Booking = object({
  id,
  guest: { type: "string" },
  status: { enum: ["open", "paid", "cancelled"] },
});
const Payment = {
  oneOf: [
    object({ method: { const: "card" }, last4: text(4, 4, { pattern: "^\\d+$" }) }),
    object({ method: { const: "cash" } }),
  ],
};
const Range = object(
  { low: whole(0, 1000), high: whole(0, 1000), currency: { enum: currencies } },
  ["low", "high"],
);
const outline = (depth, required) =>
  object(
    {
      title: text(1, 30),
      ...(depth > 0 && { parts: list(outline(depth - 1, required), { maxItems: 4 }) }),
    },
    required(depth),
  );

const pick = (source, names) =>
  Object.fromEntries(names.filter((name) => name in source).map((name) => [name, source[name]]));
const loosened = (schema, properties) => ({
  ...schema,
  properties: { ...schema.properties, ...properties },
});

function found(table, key) {
  if (!table.has(key)) throw new Refusal(404, "not found");
  return table.get(key);
}

/** A hotel's API with the named faults. With none, it is the faultless twin, business rules and all. */
export function hotel(faults: readonly string[]) {
  const has = (fault: keyof typeof FAULTS) => faults.includes(fault);
  const state = { guests: new Map(), rooms: new Map(), bookings: new Map(), serial: 0 };
  const routes = {
    ...guestRoutes(has, state),
    ...roomRoutes(has, state),
    ...bookingRoutes(has, state),
    ...reportRoutes(has),
  };
  const allow = (path, methods) =>
    has("a 405 has no Allow") && path === "/rooms" ? "" : methods.join(", ");
  return tinyServer(routes, { token: TOKEN, allow });
}

function guestRoutes(has, state) {
  const { guests } = state;
  const params = object({ id });
  const cache = new Map();
  const shown = (guest) => pick(guest, ["id", "vip", "name", "email", "phone"]);
  return {
    "POST /guests": {
      body: NewGuest,
      enforces: has("an email is not validated") && {
        body: loosened(NewGuest, { email: { type: "string" } }),
      },
      status: 201,
      returns: Guest,
      handle({ body }) {
        if ([...guests.values()].some((guest) => guest.email === body.email))
          throw new Refusal(409, "email taken");
        if (body.password.includes(body.name) && body.name.length > 3)
          throw new Refusal(400, "password holds the name");
        if (has("a name beyond Latin-1 is base64-encoded")) btoa(body.name);
        const vip = has("the vip flag can be set") && body.vip === true;
        const guest = {
          ...pick(body, ["name", "email", "phone", "password"]),
          id: ++state.serial,
          vip,
        };
        guests.set(guest.id, guest);
        return shown(guest);
      },
    },
    "GET /guests": {
      query: object({ search: text(1, 50) }, []),
      returns: list(Guest),
      headers: { "X-Total": { required: true, schema: { type: "integer" } } },
      handle({ query: { search = "" } }) {
        const matcher = has("a search term becomes a RegExp") && new RegExp(search);
        const page = [...guests.values()]
          .filter(({ name }) => (matcher ? matcher.test(name) : name.includes(search)))
          .slice(-20);
        const headers =
          page.length === 0 && has("the total is missing from an empty page")
            ? {}
            : { "x-total": `${page.length}` };
        return answer(200, has("the password is listed") ? page : page.map(shown), headers);
      },
    },
    "GET /guests/{id}": {
      params,
      returns: Guest,
      handle({ params }) {
        const guest =
          (has("a deleted guest stays in a cache") && cache.get(params.id)) ||
          found(guests, params.id);
        cache.set(params.id, guest);
        return has("an absent phone is sent as null")
          ? { phone: null, ...shown(guest) }
          : shown(guest);
      },
    },
    "PATCH /guests/{id}": {
      params,
      body: GuestPatch,
      enforces: has("the longest name is refused") && {
        body: loosened(GuestPatch, { name: text(1, 39) }),
      },
      returns: Guest,
      handle({ params, body }) {
        const guest = found(guests, params.id);
        const changes = pick(body, ["name", "phone", "password"]);
        if (Object.keys(changes).length === 0) throw new Refusal(400, "nothing to change");
        if (has("a null phone is trimmed") && "phone" in body) body.phone.trim();
        Object.assign(guest, changes);
        if (guest.phone === null) delete guest.phone;
        return {
          ...shown(guest),
          ...(has("the new password comes back under another name") && {
            credential: body.password,
          }),
        };
      },
    },
    "DELETE /guests/{id}": {
      params,
      secured: true,
      enforces: has("any bearer token will do") && {
        secured: (given) => given?.startsWith("Bearer "),
      },
      status: 204,
      handle: ({ params }) => void guests.delete(found(guests, params.id).id),
    },
    "GET /guests/{id}/badge": {
      params,
      returns: object({ initials: { type: "string" } }),
      handle({ params }) {
        const { name, phone } = found(guests, params.id);
        const words = name.trim().split(/\s+/);
        const initials = words
          .map((word) =>
            (has("the initials of a blank name") ? word[0] : word.slice(0, 1)).toUpperCase(),
          )
          .join("");
        return answer(
          200,
          { initials },
          has("a badge is sent as HTML") && phone?.startsWith("+")
            ? { "content-type": "text/html" }
            : {},
        );
      },
    },
  };
}

function roomRoutes(has, { rooms }) {
  const params = object({ number: { type: "string" } });
  const floors = Array.from(
    { length: has("the top floor is off the end of a table") ? 12 : 13 },
    () => [],
  );
  return {
    "GET /rooms": {
      query: RoomQuery,
      enforces: has("the limit may be exceeded by one") && {
        query: loosened(RoomQuery, { limit: whole(1, 51) }),
      },
      returns: list(RoomOut),
      handle({ query }) {
        if (has("sorting by price needs a kind") && query.sort === "price" && query.limit)
          query.kind.toString();
        return [...rooms.values()]
          .filter((room) => !query.kind || room.kind === query.kind)
          .slice(0, query.limit ?? 20);
      },
    },
    "POST /rooms": {
      body: Room,
      enforces: has("a room number's pattern is not anchored") && {
        body: loosened(Room, { number: { type: "string", pattern: "^[A-Z][0-9]{4}" } }),
      },
      status: 201,
      returns: RoomOut,
      handle({ body }) {
        if (rooms.has(body.number)) throw new Refusal(409, "number taken");
        if (body.kind === "suite" && body.floor === 0)
          throw new Refusal(400, "no suites on the ground floor");
        floors[body.floor].push(body.number);
        const room = pick(body, ["number", "kind", "floor", "price"]);
        rooms.set(
          has("a suite is filed elsewhere") && body.kind === "suite"
            ? `suite ${body.number}`
            : body.number,
          room,
        );
        return answer(201, room, { location: `/rooms/${encodeURIComponent(body.number)}` });
      },
    },
    "GET /rooms/{number}": {
      params,
      returns: RoomOut,
      handle: ({ params }) => found(rooms, params.number),
    },
    "PUT /rooms/{number}/price": {
      params,
      body: object({ price }),
      secured: true,
      enforces: has("prices are not guarded") && { secured: false },
      returns: object({ cents: { type: "integer" } }),
      handle({ params, body }) {
        const room = found(rooms, params.number);
        const status =
          has("an unchanged price answers 208") && room.price === body.price ? 208 : 200;
        room.price = body.price;
        return answer(status, {
          cents: has("a price is not rounded") ? body.price * 100 : Math.round(body.price * 100),
        });
      },
    },
  };
}

function bookingRoutes(has, state) {
  const { guests, bookings } = state;
  const params = object({ id });
  const shown = ({ id, guestId, status }) => ({
    id,
    status,
    guest: guests.get(guestId)?.name ?? "",
  });
  const Cancellation = object({ reason: text(1, 100), notify: { type: "boolean" } }, []);
  return {
    "POST /bookings": {
      body: NewBooking,
      enforces: has("a repeated extra is let through") && {
        body: loosened(NewBooking, { extras: list(extras.items) }),
      },
      status: 201,
      returns: Booking,
      handle({ body }) {
        if (!guests.has(body.guestId)) throw new Refusal(400, "no such guest");
        if (has("a leap day has no next year") && body.from.endsWith("-02-29"))
          throw new RangeError("Invalid time value");
        if (body.from >= body.to) throw new Refusal(400, "a stay must end after it starts");
        const booking = { id: ++state.serial, guestId: body.guestId, status: "open", bill: {} };
        bookings.set(booking.id, booking);
        return shown(booking);
      },
    },
    "GET /bookings/{id}": {
      params,
      returns: Booking,
      handle({ params }) {
        const booking = found(bookings, params.id);
        return has("the guest of a booking is gone")
          ? { ...shown(booking), guest: guests.get(booking.guestId).name }
          : shown(booking);
      },
    },
    "POST /bookings/{id}/payment": {
      params,
      body: Payment,
      returns: object({ receipt: { type: "string" } }),
      handle({ params, body }) {
        const booking = found(bookings, params.id);
        if (
          has("a cancelled booking is paid") ? booking.status === "paid" : booking.status !== "open"
        )
          throw new Refusal(409, "not open");
        booking.bill.method = body.method;
        booking.status = "paid";
        return has("the cash branch has no receipt") && body.method === "cash"
          ? {}
          : { receipt: `R${booking.id}` };
      },
    },
    "POST /bookings/{id}/cancellation": {
      params,
      body: Cancellation,
      enforces: has("an optional reason is demanded") && {
        body: { ...Cancellation, required: ["reason"] },
      },
      returns: Booking,
      handle({ params }) {
        const booking = found(bookings, params.id);
        const isAgain =
          has("a second cancellation gives an unknown status") && booking.status === "cancelled";
        Object.assign(booking, { status: "cancelled", bill: undefined });
        return { ...shown(booking), ...(isAgain && { status: "void" }) };
      },
    },
  };
}

function reportRoutes(has) {
  const Outline = outline(3, () => ["title"]);
  const depthOf = ({ parts = [] }, limit) =>
    limit === 0 ? 1 : 1 + Math.max(0, ...parts.map((part) => depthOf(part, limit - 1)));
  return {
    "GET /occupancy": {
      query: Range,
      enforces: has("one currency is missing") && {
        query: loosened(Range, { currency: { enum: currencies.filter((each) => each !== "SEK") } }),
      },
      returns: object({ density: { type: "number" } }),
      handle({ query: { low, high } }) {
        if (low > high) throw new Refusal(400, "low is above high");
        return { density: 100 / (high - low + (has("equal bounds divide by zero") ? 0 : 1)) };
      },
    },
    "POST /tallies": {
      body: object({
        entries: list(object({ label: text(1, 20), amount: whole(0, 4_000_000_000) }), {
          maxItems: 10,
        }),
      }),
      returns: object({ total: { type: "integer", minimum: 0 } }),
      handle({ body: { entries } }) {
        const groups = has("a label is looked up on a plain object") ? {} : Object.create(null);
        for (const { label, amount } of entries) (groups[label] ??= []).push(amount);
        const total = entries.reduce((sum, { amount }) => sum + amount, 0);
        return { total: has("a sum overflows 32 bits") ? total | 0 : total };
      },
    },
    "POST /outlines": {
      body: Outline,
      enforces: has("a nested title is not required") && {
        body: outline(3, (depth) => (depth === 1 ? [] : ["title"])),
      },
      returns: object({ depth: { type: "integer" } }),
      async handle({ body }) {
        const depth = depthOf(body, 3);
        if (has("a deep outline takes very long") && depth === 4 && body.parts.length === 4)
          await setTimeout(1100);
        return { depth };
      },
    },
  };
}
