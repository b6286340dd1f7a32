type Equal<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;

/** `exactly<T>()(value)` compiles only for a value of that very type, so a result that decays to `any` is caught. */
export declare function exactly<Wanted>(): <Given>(
  value: Given,
  ...mismatch: Equal<Given, Wanted> extends true ? [] : [never]
) => void;
