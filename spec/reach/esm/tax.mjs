const FEE = 1;
export const RATE = 0.5;
export const limits = Object.freeze({ daily: 100 });

function round(value) {
  return Math.round(value);
}

export function tax(amount) {
  return round(amount * RATE);
}

export function total(amount) {
  return amount + tax(amount) + FEE;
}

export class Ledger {
  kind = 'real';
}

export default function currency() {
  return 'EUR';
}
