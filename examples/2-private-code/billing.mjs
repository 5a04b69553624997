const RATE = 0.2;

function discount() {
  return new Date().getDay() === 1 ? 10 : 0;
}

export function total(net) {
  return (net - discount()) * (1 + RATE);
}
