// Days count from the one on which the business opened.

export function timeOn(day: number, hour = 9): string {
  return new Date(Date.UTC(2024, 0, 1 + day, hour)).toISOString().replace('.000', '');
}

export const dateOn = (day: number): string => timeOn(day).slice(0, 10);

export const secondsOn = (day: number): number => Date.parse(timeOn(day)) / 1000;
