/** What must hold of a page in any state, and a way through it by keyboard alone. */
import { AxeBuilder } from '@axe-core/playwright';
import type { Locator, Page } from '@playwright/test';
import { expect } from 'vitest';
import { see } from './browser.js';

/** Markup, a right-to-left override and an escape. */
export const HOSTILE = '<s>\u202e\x1b';
/** As the page must show it. */
export const DISARMED = '<s>\\u202e\\u001b';

/** Only these of axe's rules depend on the theme or the width, so the others run once. */
const RULES_OF_LOOKS = ['color-contrast', 'link-in-text-block', 'scrollable-region-focusable'];
const LOOKS = [
  ['dark', 390, RULES_OF_LOOKS],
  ['light', 1280, undefined],
] as const;
const MOST_TABS = 60;

/** What breaks these of axe's rules, or any. */
export async function runAxe(page: Page, runOnly?: string[]) {
  // The builder would send axe's megabyte of source for each run, and the page would compile it anew.
  const axeSource = (await page.evaluate(() => 'axe' in window)) ? ';' : undefined;
  const { violations } = await new AxeBuilder({ page, axeSource })
    .setLegacyMode()
    .options({ runOnly, resultTypes: ['violations'] })
    .analyze();
  return violations;
}

/** In both themes and at both widths: axe finds nothing, nothing is too wide or cut, and no text acts on the page. */
export async function inspect(page: Page): Promise<void> {
  for (const [colorScheme, width, runOnly] of LOOKS) {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 800 });
    const violations = await runAxe(page, runOnly);
    const faults = violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
    expect([...faults, ...(await page.evaluate(faultsOfText))], `${colorScheme}, ${width} px`).toEqual([]);
  }
}

function faultsOfText(): string[] {
  const boxes =
    'html, .page, .card, .banner, .fields > *, .protocol, [role=radiogroup]:not([aria-label^=Capture]) span';
  return [
    ...[...document.querySelectorAll(boxes)]
      .filter(({ scrollWidth, clientWidth }) => scrollWidth > clientWidth)
      .map(({ className, textContent }) => `too wide: ${className}: ${textContent.slice(0, 60)}`),
    ...[...document.querySelectorAll('s')].map(({ textContent }) => `markup: ${textContent}`),
    ...(document.body.textContent.match(/.{0,30}[^\P{Cc}\t\n]|.{0,30}\p{Bidi_Control}/gu) ?? []).map(
      (text) => `control: ${text}`,
    ),
  ];
}

/** Presses Tab until the target has the focus, which must show. */
export async function tabTo(target: Locator, key = 'Tab'): Promise<void> {
  await see(target).toBeEnabled();
  const control = (await target.elementHandle())!;
  for (let tabs = 0; !(await control.evaluate((element) => element.matches(':focus-visible'))); tabs++) {
    expect(tabs, `presses of ${key} to reach ${target}`).toBeLessThan(MOST_TABS);
    await target.page().keyboard.press(key);
  }
}

export async function press(target: Locator, key?: 'Shift+Tab'): Promise<void> {
  await tabTo(target, key);
  await see(target).toHaveCSS('outline-style', 'solid');
  await target.page().keyboard.press('Enter');
}

export async function enter(target: Locator, text: string): Promise<void> {
  await tabTo(target);
  await target.page().keyboard.insertText(text);
  await target.page().keyboard.press('Enter');
}
