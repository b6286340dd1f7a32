// What is promised of an answer. Wording is left out, and so is whatever a later release adds beside these members.

export function ofEnvelope({ data, meta, errors }) {
  return {
    data,
    next: meta.next,
    total: meta.total,
    stale: meta.stale,
    errors: errors?.map(({ path, code, retryable, ids }) => ({ path, code, retryable, ids })),
  };
}

export const ofFailure = ({ status, code, retryable }) => ({ status, code, retryable });

/** Of a call to the library, whether it resolves or rejects. */
export function ofCall(call: Promise<never>) {
  return call.then(ofEnvelope, (error) => {
    if (error.name !== 'AttacheError') throw error;
    return { failure: ofFailure(error) };
  });
}

export async function ofResponse(response: Response) {
  const { status } = response;
  const type = response.headers.get('content-type')?.split(';')[0];
  const text = await response.text();
  if (!text || !type?.endsWith('json')) return { status, type };
  const body = JSON.parse(text);
  if (!response.ok) return { status, type, failure: ofFailure(body) };
  return { status, type, ...(body.meta && ofEnvelope(body)) };
}

/** Each leaf as `path = value`, so that a document can be compared as a list that may grow. */
export function leaves(value: unknown, path = ''): string[] {
  if (value === null || typeof value !== 'object') return [`${path} = ${value}`];
  return Object.entries(value).flatMap(([key, item]) => leaves(item, path ? `${path}.${key}` : key));
}
