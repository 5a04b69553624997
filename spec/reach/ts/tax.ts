const FEE: number = 1;
export const RATE: number = 0.5;

function round(value: number): number {
  return Math.round(value);
}

export function tax(amount: number): number {
  return round(amount * RATE);
}

export function total(amount: number): number {
  return amount + tax(amount) + FEE;
}

export class Ledger {
  size = (): number => 1;

  #key(): string {
    return 'real';
  }

  lookUp(): string {
    return this.#key();
  }
}

export default function currency(): string {
  return 'EUR';
}
