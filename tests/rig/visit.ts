/**
 * Visits to the app in browsers that stay open from test to test. Each visit is a private context, which keeps its
 * storage and its HTTP cache in memory and to itself. A test of what is on disk takes `startBrowser`.
 */
import type { Browser } from '@playwright/test';
import { mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { type Site, serve } from '../../src/cli/serve.js';
import { type Options, type Visit, VIEWPORT, launch, watch } from './browser.js';
import { quickBuild } from './builds.js';
import { findProgram } from './programs.js';
import { folderOfProcess } from './scratch.js';
import { UsbBed } from './usb-bed.js';

export type { Visit };

interface Host {
  browser: Browser;
  folder: string;
}

/** A browser reads its policy once, so its devices are granted to one origin for good. */
interface UsbHost extends Host {
  bed: UsbBed;
  port: number;
}

let shell: Host | undefined;
/** A bed serves one visit at a time. */
const freeUsbHosts: UsbHost[] = [];

/** Chromium without its window's parts costs a third less, but has no serial ports. */
async function takeShell(root: string): Promise<[Host, Site]> {
  if (!shell?.browser.isConnected()) {
    const folder = folderOfProcess();
    const context = await launch(folder, { executablePath: findProgram('chromium-headless-shell') });
    shell = { browser: context.browser()!, folder };
  }
  return [shell, await serve(root, 0)];
}

async function takeUsbHost(root: string): Promise<[UsbHost, Site]> {
  const free = freeUsbHosts.pop();
  // Another program may have taken the port since the last visit.
  const sameSite = free?.browser.isConnected() && (await serve(root, free.port).catch(() => undefined));
  if (free && sameSite) return [free, sameSite];
  await free?.browser.close();

  const [folder, site] = [folderOfProcess(), await serve(root, 0)];
  const bed = new UsbBed(folder);
  const context = await launch(folder, { usb: { bed, origin: site.url } });
  return [{ browser: context.browser()!, folder, bed, port: Number(new URL(site.url).port) }, site];
}

/** As `startBrowser`, but by default on the quick build and with no service worker. */
export async function startVisit({
  root = quickBuild(),
  usb,
  precache = false,
}: Pick<Options, 'root' | 'usb' | 'precache'> = {}): Promise<Visit> {
  const [host, site] = await (usb ? takeUsbHost(root) : takeShell(root));
  const usbHost = usb && (host as UsbHost);
  await usb?.(usbHost!.bed);
  const folder = mkdtempSync(join(host.folder, 'visit-'));
  const context = await host.browser.newContext({ viewport: VIEWPORT });
  const complaints: string[] = [];
  await watch(context, site, complaints, precache);

  let closing: Promise<void> | undefined;
  const close = async () => {
    await context.close();
    await Promise.all([site.close(), usbHost?.bed.clear()]);
    rmSync(folder, { recursive: true });
    if (usbHost) freeUsbHosts.push(usbHost);
  };
  const page = await context.newPage();
  return { page, context, site, folder, complaints, close: () => (closing ??= close()) };
}
