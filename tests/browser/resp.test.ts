/** A real redis-server, behind socat and Chromium's own navigator.serial. */
import { spawn } from 'node:child_process';
import { expect, onTestFinished, test } from 'vitest';
import { button, field, goTo, leaveWhileScrolling, rows, see } from '../rig/browser.js';
import { REAL_SERIAL, describeWith } from '../rig/needs.js';
import { startRedis } from '../rig/redis.js';
import { CP210X, type UsbDevice } from '../rig/usb-bed.js';
import { startVisit } from '../rig/visit.js';

describeWith([...REAL_SERIAL, 'redis-server'], 'the Redis prompt', () => {
  test('holds a conversation, and starts afresh after a fatal error', async () => {
    const redis = await startRedis();
    onTestFinished(redis.stop);
    let usb!: UsbDevice;
    const { page, site, complaints, close } = await startVisit({
      usb: async (bed) => (usb = await bed.add(CP210X)),
    });
    onTestFinished(close);
    const bridge = spawn('socat', ['STDIO', `TCP:127.0.0.1:${redis.port}`]);
    onTestFinished(() => void bridge.kill());
    bridge.stdout.on('data', (bytes) => usb.write(bytes));
    usb.onData = (bytes) => bridge.stdin.write(bytes);

    await page.goto(`${site.url}/terminal/`);
    await field(page, 'Speak').selectOption('resp');
    await button(page, 'Open').click();
    const [prompt, log, state] = [
      field(page, 'Command'),
      page.getByRole('log'),
      page.getByTestId('resp-state'),
    ];
    const enter = async (line: string, outcome: string | RegExp) => {
      await prompt.fill(line);
      await button(page, 'Send').click();
      await see(log).toContainText(outcome);
    };

    await enter(String.raw`SET k "a b\xff"`, /re 1\s*OK/);
    expect(redis.cli('GET k')).toBe(String.raw`"a b\xff"`);
    await enter('SCAN 0', '1) "0" 2) 1) "k"');
    await enter('AUTH default hunter2', /re 5\s*OK/);
    await prompt.press('ArrowUp');
    await see(prompt).toHaveValue('SCAN 0');

    await enter('BLPOP jobs 0', 'BLPOP');
    await enter('SUBSCRIBE news', 'SUBSCRIBE');
    await see(state).toContainText('BLPOP jobs 0');
    redis.cli('LPUSH jobs first');
    await see(log).toContainText('re 7 1) "jobs" 2) "first"');
    await see(state).toContainText('"news"');
    redis.cli('PUBLISH news extra');
    await see(log).toContainText('"news" "extra"');
    await enter('UNSUBSCRIBE', '"unsubscribe"');

    await enter('HELLO 3', 'InvalidTypeByte');
    await see(page.getByText('The offending bytes:')).toContainText('%7');
    await see(button(page, 'Send')).toBeDisabled();
    await button(page, 'Start afresh').click();
    await enter('HELLO 2', '"proto" 6) (integer) 2');
    await see(log).toContainText('"news" "extra"');
    await see(log).not.toContainText('hunter2');

    await page.getByRole('link', { name: 'See the fields' }).click();
    await field(page, 'Filter').fill('resp.command == "AUTH"');
    await field(page, 'Filter').press('Enter');
    await see(rows(page)).toHaveText([/AUTH \*{8} \*{8}/]);
    await goTo(page, 'Terminal');
    await leaveWhileScrolling(log, 'Devices');
    expect(complaints).toEqual([]);
  });
});
