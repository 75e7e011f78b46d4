import type { Attachment } from 'svelte/attachments';
import { on } from 'svelte/events';

/**
 * In place of `onscroll`, whose listener outlives its element. The event comes with the next picture, so a last one can
 * find the element out of the page, where it reads as scrolled to the top.
 */
export function onScroll(listener: () => void): Attachment {
  return (element) => on(element, 'scroll', listener);
}
