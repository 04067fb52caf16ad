/** With commas between the thousands, and at most `decimals` decimals. */
export function formatNumber(value: number, decimals = 0): string {
  const [whole = '', fraction] = String(Number(value.toFixed(decimals))).split('.');
  return whole.replace(/\B(?=(\d{3})+$)/g, ',') + (fraction === undefined ? '' : `.${fraction}`);
}

export function formatTime(milliseconds: number): string {
  if (milliseconds >= 10_000) return `${formatNumber(milliseconds / 1000, 1)} s`;
  return `${formatNumber(milliseconds, milliseconds < 10 ? 2 : milliseconds < 100 ? 1 : 0)} ms`;
}

export function formatCount(count: number, noun: string): string {
  return `${formatNumber(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function formatRate(cps: number): string {
  return formatNumber(cps, cps < 1 ? 4 : cps < 1000 ? 1 : 0);
}
