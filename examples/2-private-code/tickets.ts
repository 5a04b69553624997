const PREFIX = 'PROD';

function serial(): number {
  return Math.floor(Math.random() * 1e6);
}

export function newTicket(): string {
  return `${PREFIX}-${serial()}`;
}
