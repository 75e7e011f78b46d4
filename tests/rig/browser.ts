import {
  type BrowserContext,
  type Locator,
  type Page,
  chromium,
  expect as playwrightExpect,
} from '@playwright/test';
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Site, serve } from '../../src/cli/serve.js';
import { BUILD } from './builds.js';
import { findProgram } from './programs.js';
import { ARDUINO, CP210X, LAUNCHPAD, NRF_DONGLE, UsbBed } from './usb-bed.js';

/** Playwright's assertions, which wait for the page. */
export const see = playwrightExpect.configure({ timeout: 30_000 });

/**
 * The first are pages of Chromium's own window, which take a quarter of a short test's time. The switch replaces
 * Playwright's, so the rest are those of its list that bear on these tests.
 */
const FEATURES_OFF = `WebUIOmniboxPopup WebUIOmniboxAimPopup WebUIOmniboxFullPopup PreloadTopChromeWebUI
  SpareRendererForSitePerProcess AvoidUnnecessaryBeforeUnloadCheckSync DestroyProfileOnBrowserClose HttpsUpgrades
  HttpsFirstBalancedModeAutoEnable LensOverlay MediaRouter PaintHolding OptimizationHints NetworkTimeServiceQuerying
  AimEnabled PreconnectToSearch`.split(/\s+/);

export const CHROMIUM = {
  executablePath: findProgram('chromium'),
  args: [
    '--disable-gpu',
    '--disable-quic',
    '--no-first-run',
    '--disable-background-networking',
    '--disable-component-update',
    '--disable-sync',
    `--disable-features=${FEATURES_OFF.join()}`,
  ],
};

const AGAINST_THROTTLING = [
  '--disable-background-timer-throttling',
  '--disable-backgrounding-occluded-windows',
  '--disable-renderer-backgrounding',
];

/**
 * Chromium starts its network process with a fork. If another thread holds umockdev's lock just then, the child waits for
 * it for ever, and no page loads. The switch replaces Playwright's, whose features are the last two.
 */
const WITHOUT_FORK =
  '--enable-features=NetworkServiceInProcess2,CDPScreenshotNewSurface,SkipListAccountsWithoutGaiaCookies';

/** A test's pages do not live long enough for V8's last compiler to pay. The benchmarks keep it. */
const LESS_COMPILING = '--js-flags=--no-turbofan';

const fakeCamera = (file: string) => [
  '--use-fake-device-for-media-stream',
  '--use-fake-ui-for-media-stream',
  `--use-file-for-fake-video-capture=${file}`,
];

export interface Options {
  /** The folder to serve. */
  root?: string;
  /** Plugs devices in before the browser starts. With this, it sees those alone, and has been granted them. */
  usb?: (bed: UsbBed) => Promise<unknown>;
  scale?: number;
  /** Gives it a camera, allowed, that shows `camera.mjpeg` of the scratch folder. A JPEG will do. */
  camera?: boolean;
  /** Leaves Chromium to throttle a hidden page, which Playwright turns off. */
  throttling?: boolean;
  /** False for a test that never goes offline, which then need not store the whole app. */
  precache?: boolean;
  /** More of Chromium's switches. */
  args?: string[];
}

export interface Visit {
  page: Page;
  context: BrowserContext;
  site: Site;
  /** A scratch folder. */
  folder: string;
  /** Uncaught errors, violations of the content security policy, and requests to other origins. */
  complaints: string[];
  close(): Promise<void>;
}

export interface OwnBrowser extends Visit {
  /** Kills the browser, and starts it on the same profile. `page` and `context` are then the new ones. */
  killAndRestart(): Promise<void>;
  /** The same with a browser that is closed in good order. `meanwhile` gets the profile's folder. */
  restart(meanwhile: (profile: string) => void): Promise<void>;
}

export const VIEWPORT = { width: 1280, height: 800 };

interface Launch extends Pick<Options, 'scale' | 'camera' | 'throttling' | 'args'> {
  executablePath?: string;
  /** The devices that it sees, and the origin that is granted them. */
  usb?: { bed: UsbBed; origin: string };
}

const profileIn = (folder: string) => join(folder, 'profile');

/** Starts a browser that keeps its files in `folder`, on the profile that is there or on a new one. */
export function launch(
  folder: string,
  { executablePath = CHROMIUM.executablePath, usb, scale = 1, camera, throttling = false, args = [] }: Launch,
): Promise<BrowserContext> {
  const profile = profileIn(folder);
  if (!existsSync(profile)) {
    mkdirSync(profile);
    if (usb) {
      const devices = [NRF_DONGLE, ARDUINO, LAUNCHPAD, CP210X].map(({ vendor }) => ({ vendor_id: vendor }));
      const managed = { serial_allow_usb_devices_for_urls: [{ devices, urls: [usb.origin] }] };
      writeFileSync(join(profile, 'Local State'), JSON.stringify({ managed }));
    }
  }
  return chromium.launchPersistentContext(profile, {
    executablePath,
    args: [
      ...CHROMIUM.args,
      ...args,
      ...(process.env.VITEST ? [LESS_COMPILING] : []),
      ...(usb ? [WITHOUT_FORK] : []),
      ...(camera ? fakeCamera(join(folder, 'camera.mjpeg')) : []),
    ],
    ignoreDefaultArgs: throttling && AGAINST_THROTTLING,
    viewport: VIEWPORT,
    deviceScaleFactor: scale,
    artifactsDir: join(folder, 'downloads'),
    // Playwright's handler would keep the process alive. The browser quits by itself when its pipe closes.
    handleSIGTERM: false,
    env: {
      ...process.env,
      ...usb?.bed.environment,
      // An installed app gets a desktop entry and file types.
      XDG_DATA_HOME: folder,
      XDG_CONFIG_HOME: folder,
      // The HTTP cache of a profile in XDG_CONFIG_HOME goes here, and would otherwise be shared by all tests.
      XDG_CACHE_HOME: folder,
    },
  });
}

/** Collects the `complaints` of a visit, and accepts the browser's own dialogs. */
export async function watch(context: BrowserContext, site: Site, complaints: string[], precache: boolean) {
  if (!precache) {
    await context.addInitScript(() => Reflect.deleteProperty(Navigator.prototype, 'serviceWorker'));
  }
  context.on('weberror', (error) => complaints.push(String(error.error())));
  context.on(
    'console',
    (message) => /Content Security Policy/.test(message.text()) && complaints.push(message.text()),
  );
  context.on(
    'request',
    (request) => !request.url().includes(site.url) && complaints.push(`fetched ${request.url()}`),
  );
  context.on('dialog', (dialog) => void dialog.accept());
}

/** The built app on a free port, and a browser of its own with a new profile on disk. `startVisit` costs less. */
export async function startBrowser({
  root = BUILD,
  usb,
  precache = true,
  ...options
}: Options = {}): Promise<OwnBrowser> {
  const folder = mkdtempSync(join(tmpdir(), 'framedeck-'));
  const site = await serve(root, 0);
  const bed = usb && new UsbBed(folder);
  await usb?.(bed!);

  const complaints: string[] = [];
  const start = async () => {
    const context = await launch(folder, { ...options, usb: bed && { bed, origin: site.url } });
    await watch(context, site, complaints, precache);
    return { context, page: context.pages()[0]! };
  };

  const killAndRestart = async () => {
    const session = await visit.context.browser()!.newBrowserCDPSession();
    const { processInfo } = await session.send('SystemInfo.getProcessInfo');
    const closed = new Promise((resolve) => visit.context.once('close', resolve));
    // Playwright makes the browser the leader of a process group, so its storage process gets no chance to tidy up.
    process.kill(-processInfo.find(({ type }) => type === 'browser')!.id, 'SIGKILL');
    await closed;
    Object.assign(visit, await start());
  };
  const restart = async (meanwhile: (profile: string) => void) => {
    await visit.context.close();
    meanwhile(profileIn(folder));
    Object.assign(visit, await start());
  };
  const close = async () => {
    await visit.context.close();
    await Promise.all([site.close(), bed?.close()]);
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  };
  const visit: OwnBrowser = { ...(await start()), site, folder, complaints, killAndRestart, restart, close };
  return visit;
}

export const button = (within: Pick<Page, 'getByRole'>, name: string) =>
  within.getByRole('button', { name, exact: true });
export const field = (within: Pick<Page, 'getByLabel'>, label: string) =>
  within.getByLabel(label, { exact: true });
/** Waits for the new page, since the next step might find its target on the old one. */
export async function goTo(page: Page, name: string) {
  const link = page.getByRole('navigation').getByRole('link', { name });
  const address = await link.evaluate((anchor: HTMLAnchorElement) => anchor.href);
  await link.click();
  await see(page).toHaveURL(address);
}
/** Goes to another page between a scroll of `list` and its event, which the browser sends with the next picture. */
export async function leaveWhileScrolling(list: Locator, name: string) {
  const element = (await list.elementHandle())!;
  await goTo(list.page(), name);
  await element.waitForElementState('hidden');
  await element.evaluate((gone) => gone.dispatchEvent(new Event('scroll')));
}
export const frameCount = (page: Page) => page.getByTestId('frame-count');
/** The rows of the frame list, without its heading. */
export const rows = (page: Page) => page.locator('[role=row][aria-selected]');
/** It may start after the page has shown. */
export const workerOf = async (page: Page) => page.workers()[0] ?? page.waitForEvent('worker');
