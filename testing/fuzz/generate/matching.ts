import { type AST, RegExpParser } from "@eslint-community/regexpp";
import { remember } from "../../../core/memo.ts";
import { memo } from "../schema/memo.ts";
import type { Chance } from "./chance.ts";
import { ASCII, UNUSUAL_CHARACTERS } from "./troublemakers.ts";

/** Lengths in code points, both ends included. */
export type Span = readonly [least: number, most: number];

type Node = AST.Pattern | AST.Alternative | AST.Element;
type CharacterNode = AST.CharacterClass | AST.CharacterSet | AST.ExpressionCharacterClass;

/** How far afield characters are chosen: letters and digits, all of ASCII, or anything. */
export type Reach = "plain" | "ascii" | "any";

const parse = memo((regExp: RegExp) =>
  new RegExpParser().parsePattern(regExp.source, 0, undefined, { unicode: regExp.unicode }),
);

/**
 * Builds a text for a pattern, steering every repetition towards the wanted length. Lookarounds
 * and word boundaries are not steered by, so the caller tests the result.
 */
export function textMatching(regExp: RegExp, span: Span, chance: Chance, reach: Reach): string {
  const groups = new Map<AST.CapturingGroup, string>();

  function write(node: Node, [least, most]: Span): string {
    switch (node.type) {
      case "Character":
        return String.fromCodePoint(node.value);
      case "Assertion":
        return "";
      case "Backreference":
        return [node.resolved]
          .flat()
          .map((group) => groups.get(group) ?? "")
          .join("");
      case "Alternative":
        return inSequence(node.elements, [least, most]);
      case "Quantifier": {
        const { element } = node;
        const count = repetitions(node, [least, most]);
        if (element.type === "CharacterClass" || element.type === "CharacterSet")
          return chance.text(charactersOf(element, regExp.flags)[reach], count);
        return inSequence(Array(count).fill(element), [least, most]);
      }
      case "Pattern":
      case "Group":
      case "CapturingGroup": {
        const fits = node.alternatives.filter(
          (each) => spanOf(each)[0] <= most && spanOf(each)[1] >= least,
        );
        const text = write(chance.pick(fits.length > 0 ? fits : node.alternatives), [least, most]);
        if (node.type === "CapturingGroup") groups.set(node, text);
        return text;
      }
      default:
        return chance.pick(charactersOf(node, regExp.flags)[reach]);
    }
  }

  function inSequence(nodes: readonly Node[], [least, most]: Span): string {
    const rests: Span[] = [[0, 0]];
    for (const node of nodes.toReversed()) rests.push(sum([spanOf(node), rests.at(-1) ?? [0, 0]]));
    let text = "";
    let used = 0;
    for (const [index, node] of nodes.entries()) {
      const [restLeast, restMost] = rests[nodes.length - index - 1] ?? [0, 0];
      const piece = write(node, [least - used - restMost, most - used - restLeast]);
      text += piece;
      used += lengthOf(piece);
    }
    return text;
  }

  function repetitions({ element, min, max }: AST.Quantifier, [least, most]: Span): number {
    const [shortest, longest] = spanOf(element);
    const needed = least <= 0 || longest === 0 ? 0 : Math.max(1, Math.ceil(least / longest));
    const fewest = Math.min(max, Math.max(min, needed));
    const room = Math.min(max, Math.floor(most / Math.max(1, shortest)));
    return chance.integer(fewest, Math.min(room, fewest + (longest > 1 ? 2 : 8)));
  }

  const text = write(parse(regExp), span);
  const padding = chance.word(Math.max(0, span[0] - lengthOf(text)));
  // A pattern that is open at one end matches whatever is added there.
  return padding === "" || regExp.test(text + padding) ? text + padding : padding + text;
}

/** The shortest and longest texts that a pattern describes. */
export function spanMatching(regExp: RegExp): Span {
  return spanOf(parse(regExp));
}

/** JSON Schema counts code points, where JavaScript counts UTF-16 units. */
export function lengthOf(text: string): number {
  if (!/[\ud800-\udbff]/.test(text)) return text.length;
  return text.length - (text.match(/[\u{10000}-\u{10ffff}]/gu)?.length ?? 0);
}

function sum(spans: readonly Span[]): Span {
  return spans.reduce(([a, b], [c, d]) => [a + c, b + d], [0, 0]);
}

const spanOf = memo((node: Node): Span => {
  switch (node.type) {
    case "Assertion":
      return [0, 0];
    case "Backreference":
      return [0, Infinity];
    case "Alternative":
      return sum(node.elements.map(spanOf));
    case "Quantifier": {
      const [least, most] = spanOf(node.element);
      return [least * node.min, most === 0 || node.max === 0 ? 0 : most * node.max];
    }
    case "Pattern":
    case "Group":
    case "CapturingGroup": {
      const spans = node.alternatives.map(spanOf);
      return [
        Math.min(...spans.map(([least]) => least)),
        Math.max(...spans.map(([, most]) => most)),
      ];
    }
    default:
      return [1, 1];
  }
});

const alphabets = new Map<string, Record<Reach, string[]>>();

/** Asks the regular expression engine which characters a class holds, so every syntax works. */
function charactersOf(node: CharacterNode, flags: string): Record<Reach, string[]> {
  return remember(alphabets, `${flags}/${node.raw}`, () => {
    const regExp = new RegExp(`^${node.raw}$`, flags);
    const known = [...ASCII, ...UNUSUAL_CHARACTERS].filter((character) => regExp.test(character));
    const any = known.length > 0 ? known : searchUnicode(regExp);
    const narrowed = (wider: string[], kind: RegExp) => {
      const kept = wider.filter((character) => kind.test(character));
      return kept.length > 0 ? kept : wider;
    };
    const ascii = narrowed(any, /[!-~]/);
    return { any, ascii, plain: narrowed(ascii, /[a-z\d]/i) };
  });
}

function searchUnicode(regExp: RegExp): string[] {
  const found = [];
  for (let code = 0; code < 0x20000 && found.length < 64; code++) {
    if (regExp.test(String.fromCodePoint(code))) found.push(String.fromCodePoint(code));
  }
  return found.length > 0 ? found : [""];
}
