const MOST_CAUSES = 5;
const URL_CREDENTIALS = /(?<=:\/\/)[^\s/]+@/g;
const URL_QUERY = /(:\/\/[^\s?]*\?)\S+/g;

/**
 * What led to a failure, for the log. Only stacks are kept: drivers hang statements, parameters and passwords on the
 * other properties of their errors.
 */
export function causesOf(error: Error): string[] {
  const causes: string[] = [];
  let cause = error.cause;
  while (cause !== undefined && causes.length < MOST_CAUSES) {
    const text =
      cause instanceof Error ? (cause.stack ?? cause.message) : typeof cause === 'string' ? cause : 'no Error';
    causes.push(text.replace(URL_CREDENTIALS, '…@').replace(URL_QUERY, '$1…'));
    // A connection tried at several addresses fails with an AggregateError that has no message.
    cause = cause instanceof AggregateError ? cause.errors[0] : cause instanceof Error ? cause.cause : undefined;
  }
  return causes;
}
