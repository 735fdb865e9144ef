import { createContext, Script } from 'node:vm';

const call = new Script('work()');
let context: { work?: () => unknown } | undefined;

export const TIMED_OUT = Symbol('timed out');

/** Runs `work`, and stops it after `ms`. It runs as a script, because nothing else can stop a regular expression. */
export function withTimeout<T>(ms: number, work: () => T): T | typeof TIMED_OUT {
  context ??= createContext({});
  context.work = work;
  try {
    return call.runInContext(context, { timeout: ms }) as T;
  } catch (error) {
    if ((error as { code?: string }).code === 'ERR_SCRIPT_EXECUTION_TIMEOUT') return TIMED_OUT;
    throw error;
  }
}
