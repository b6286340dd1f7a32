import { writeFile } from 'node:fs/promises';
import { startDemo } from '../dist/demo/start-demo.js';

const demo = await startDemo();
try {
  const response = await fetch(`${demo.url}/openapi.json`);
  if (!response.ok) throw new Error(await response.text());
  await writeFile('openapi/openapi.json', `${JSON.stringify(await response.json(), null, 2)}\n`);
} finally {
  await demo.close();
}
