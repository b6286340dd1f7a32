import { AttacheError } from '../../../model/errors.js';
import type { Connection, Connector } from './connection.js';
import { codeOf, unavailable } from './failures.js';

const LOGIN_MS = 5000;
const SET_UP_MS = 30_000;
const GOODBYE_MS = 500;

async function within(milliseconds: number, work: Promise<unknown>): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(Object.assign(new Error('No answer'), { code: 'ETIMEDOUT' })), milliseconds);
  });
  try {
    await Promise.race([work, late]);
  } finally {
    clearTimeout(timer);
  }
}

/** Makes a new connection ready for statements, or says why it cannot be. */
export async function establish<C extends Connection>(connection: C, connector: Connector<C>): Promise<void> {
  try {
    await within(LOGIN_MS, connection.logIn());
    await within(SET_UP_MS, connection.setUp());
  } catch (error) {
    throw error instanceof AttacheError ? error : unavailable(connector.name, connector.whyUnreachable(error), error);
  }
}

/** Waits for an orderly end of the session, but not for long: the server may be frozen. */
export function sayGoodbye(ending: Promise<unknown>): Promise<void> {
  return within(GOODBYE_MS, ending).catch(() => {});
}

/** Whether `establish` failed for want of any answer. */
export function wasIgnored(failure: unknown): boolean {
  return failure instanceof Error && codeOf(failure.cause) === 'ETIMEDOUT';
}

/** Whether the server ignores a login. One that refuses it is awake. */
export async function isIgnored(connection: Connection): Promise<boolean> {
  try {
    await within(LOGIN_MS, connection.logIn());
    return false;
  } catch (error) {
    return codeOf(error) === 'ETIMEDOUT';
  } finally {
    await connection.close();
  }
}
