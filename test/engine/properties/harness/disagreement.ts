import { expectedAnswer } from '../oracle/answer.js';
import { canonical } from './product.js';
import { definitionsFor, shrink } from './shrink.js';

function excerpts(expected: string, actual: string) {
  const start = Math.max(0, [...Array(expected.length).keys()].findIndex((at) => expected[at] !== actual[at]) - 120);
  return [`expected ${expected.slice(start, start + 360)}`, `actual   ${actual.slice(start, start + 360)}`];
}

/** If the product and the oracle answer a request differently, an account of the smallest such request. */
export async function disagreement(product, world, request) {
  async function compared(asked) {
    const actual = await product.answer(asked);
    const texts = [expectedAnswer(world, asked), actual].map((answer) => canonical(answer, asked.relation));
    return {
      differs: texts[0] !== texts[1],
      refused: actual.refused,
      why: actual.why ?? actual.errors?.[0].message,
      texts,
    };
  }
  const first = await compared(request);
  if (!first.differs) return undefined;
  const small = await shrink(request, async (less) => {
    const { differs, refused } = await compared(less);
    return differs && refused === first.refused;
  });
  const { texts, why } = await compared(small);
  return [JSON.stringify(small), ...definitionsFor(world, small), ...(why ? [why] : excerpts(...texts))].join('\n');
}
