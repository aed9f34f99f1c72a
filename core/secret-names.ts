const ANYWHERE =
  /authorization|cookie|token|secret|passw|passphrase|session|signature|credential|[cx]srf|jwt|(api|access|private)[-_]?key|card[-_]?number/i;

/** Too short to look for inside other words: `author` and `shipping` are no secrets. */
const AS_A_WORD = /(^|[^a-z])(auth|key|pass|pwd|pin|otp|sig|cvv|cvc)($|[^a-z])/i;

/** Whether a header, parameter or field of this name is likely to hold a secret. */
export function looksSecret(name: string): boolean {
  return ANYWHERE.test(name) || AS_A_WORD.test(name.replace(/(?<=[a-z])(?=[A-Z])/g, "-"));
}
