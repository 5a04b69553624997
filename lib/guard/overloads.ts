/** The overloads of a function in their order. The compiler has no way to list them but a pattern with a place for each. */

export interface Signature<Args, Result> {
  args: Args;
  result: Result;
}

/** The last forty overloads of `F`; Redis's `set` has nearly as many. For fewer, the compiler repeats the first. */
export type Overloads<F> = F extends {
  (...a: infer A1): infer R1; (...a: infer A2): infer R2; (...a: infer A3): infer R3; (...a: infer A4): infer R4;
  (...a: infer A5): infer R5; (...a: infer A6): infer R6; (...a: infer A7): infer R7; (...a: infer A8): infer R8;
  (...a: infer A9): infer R9; (...a: infer A10): infer R10; (...a: infer A11): infer R11; (...a: infer A12): infer R12;
  (...a: infer A13): infer R13; (...a: infer A14): infer R14; (...a: infer A15): infer R15; (...a: infer A16): infer R16;
  (...a: infer A17): infer R17; (...a: infer A18): infer R18; (...a: infer A19): infer R19; (...a: infer A20): infer R20;
  (...a: infer A21): infer R21; (...a: infer A22): infer R22; (...a: infer A23): infer R23; (...a: infer A24): infer R24;
  (...a: infer A25): infer R25; (...a: infer A26): infer R26; (...a: infer A27): infer R27; (...a: infer A28): infer R28;
  (...a: infer A29): infer R29; (...a: infer A30): infer R30; (...a: infer A31): infer R31; (...a: infer A32): infer R32;
  (...a: infer A33): infer R33; (...a: infer A34): infer R34; (...a: infer A35): infer R35; (...a: infer A36): infer R36;
  (...a: infer A37): infer R37; (...a: infer A38): infer R38; (...a: infer A39): infer R39; (...a: infer A40): infer R40;
} ? [
  Signature<A1, R1>, Signature<A2, R2>, Signature<A3, R3>, Signature<A4, R4>, Signature<A5, R5>,
  Signature<A6, R6>, Signature<A7, R7>, Signature<A8, R8>, Signature<A9, R9>, Signature<A10, R10>,
  Signature<A11, R11>, Signature<A12, R12>, Signature<A13, R13>, Signature<A14, R14>, Signature<A15, R15>,
  Signature<A16, R16>, Signature<A17, R17>, Signature<A18, R18>, Signature<A19, R19>, Signature<A20, R20>,
  Signature<A21, R21>, Signature<A22, R22>, Signature<A23, R23>, Signature<A24, R24>, Signature<A25, R25>,
  Signature<A26, R26>, Signature<A27, R27>, Signature<A28, R28>, Signature<A29, R29>, Signature<A30, R30>,
  Signature<A31, R31>, Signature<A32, R32>, Signature<A33, R33>, Signature<A34, R34>, Signature<A35, R35>,
  Signature<A36, R36>, Signature<A37, R37>, Signature<A38, R38>, Signature<A39, R39>, Signature<A40, R40>,
] : never;
