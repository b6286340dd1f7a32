import { readFileSync } from 'node:fs';

export interface Usage {
  readonly residentMb: number;
  /** The most that has been resident since the process began. */
  readonly peakMb: number;
  readonly cpuMs: number;
}

const MS_A_TICK = 10;

/** Asks the kernel, so that no contender carries code to measure itself. Only Linux tells; elsewhere all is NaN. */
export function usageOf(pid: number): Usage {
  if (process.platform !== 'linux') return { residentMb: Number.NaN, peakMb: Number.NaN, cpuMs: Number.NaN };
  const status = readFileSync(`/proc/${pid}/status`, 'utf8');
  const megabytes = (name: string): number => (Number(new RegExp(`${name}:\\s+(\\d+)`).exec(status)?.[1]) * 1024) / 1e6;
  const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
  const [user, system] = stat.slice(stat.lastIndexOf(')')).split(' ').slice(12);
  return {
    residentMb: megabytes('VmRSS'),
    peakMb: megabytes('VmHWM'),
    cpuMs: (Number(user) + Number(system)) * MS_A_TICK,
  };
}
