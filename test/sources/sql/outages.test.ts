import { afterAll, beforeAll, expect, it } from 'vitest';
import { canStart, createTestDatabase, type Server, startMysql, startPostgres } from '../../support/servers.js';
import { ask, countSlow, describeDriver, driverFor, PATIENTLY, SERVERS, SLOW } from './harness.js';

const unavailable = (reason: RegExp) => ({ code: 'database_unavailable', message: expect.stringMatching(reason) });

for (const vendor of SERVERS) {
  describeDriver(vendor, !canStart(vendor))(`outages of ${vendor}`, () => {
    let server: Server;
    beforeAll(async () => {
      server = await (vendor === 'postgres' ? startPostgres() : startMysql());
    });
    afterAll(() => server.stop());

    it('fails while the server is down, and recovers by itself', async () => {
      const database = await createTestDatabase(vendor, server.url);
      const driver = await driverFor(database.url);
      const running = ask(driver, SLOW[vendor]).catch((error) => error);
      await expect.poll(() => countSlow(database), PATIENTLY).toBe(1);
      await driver.ping();
      await server.kill();
      expect(await running).toMatchObject(unavailable(/is unavailable/));
      await expect(driver.ping()).rejects.toMatchObject(unavailable(/refused the connection/));
      await server.start();
      expect(await ask(driver, 'SELECT 1')).toBe(1);
    });

    it('tells a frozen server from a slow statement, and recovers by itself', async () => {
      const [warm, cold] = [await driverFor(server.url), await driverFor(server.url)];
      expect(await ask(warm, vendor === 'postgres' ? 'SELECT 0 FROM pg_sleep(3)' : 'SELECT SLEEP(3)')).toBe(0);
      server.freeze();
      const failures = await Promise.all([warm, cold].map((driver) => ask(driver, 'SELECT 1').catch((error) => error)));
      server.thaw();
      expect(failures).toMatchObject([unavailable(/did not answer/), unavailable(/did not answer/)]);
      expect([await ask(warm, 'SELECT 2'), await ask(cold, 'SELECT 3')]).toEqual([2, 3]);
    });

    it('closes although the server is frozen', async () => {
      const driver = await driverFor(server.url);
      await Promise.all([driver.ping(), driver.ping()]);
      server.freeze();
      const stuck = ask(driver, 'SELECT 1').catch((error) => error);
      await driver.close().finally(server.thaw);
      expect(await stuck).toMatchObject(unavailable(/closed/));
    });
  });
}
