<!--
  Keeps the keyboard's place. A control loses the focus when it is disabled or removed, which is often the result of
  pressing it. The focus then goes back to it once it is enabled, or to the control that now stands in its place.
-->
<script lang="ts">
  const CONTROLS =
    ':is(a[href], button, input, select, textarea, summary, [tabindex]):not([tabindex="-1"], :disabled, [type="radio"]:not(:checked))';

  let byKeyboard = false;
  /** The control outside any dialog that had the focus last, and then its ancestors, each with what stood before it. */
  let path: { element: HTMLElement; before: Element | null }[] = [];
  /** Whether the focus was taken from that control, rather than moved by the user. */
  let interrupted = false;

  function note(event: FocusEvent): void {
    interrupted = (event.target as Element).closest('dialog') !== null;
    if (interrupted) return;
    const elements = event.composedPath().filter((node) => node instanceof HTMLElement);
    path = elements.map((element) => ({ element, before: element.previousElementSibling }));
  }

  function restore(): void {
    const control = path[0]?.element;
    if (!byKeyboard || !control) return;
    interrupted ||= !control.isConnected || control.matches(':disabled');
    if (!interrupted || document.activeElement !== document.body || document.querySelector('dialog[open]')) {
      return;
    }
    (control.isConnected ? control : successor())?.focus({ preventScroll: true });
  }

  function successor(): HTMLElement | undefined {
    for (const [i, { element: holder }] of path.entries()) {
      if (!holder.isConnected) continue;
      if (holder.matches('main, .page')) return document.querySelector<HTMLElement>('.page') ?? undefined;
      const { before } = path[i - 1]!;
      const controls = [...holder.querySelectorAll<HTMLElement>(CONTROLS)].filter(
        ({ offsetParent }) => offsetParent,
      );
      const next = controls.find(
        (control) => before?.compareDocumentPosition(control) === Node.DOCUMENT_POSITION_FOLLOWING,
      );
      if (controls.length > 0) return next ?? controls[0];
    }
  }

  $effect(() => {
    const observer = new MutationObserver(restore);
    observer.observe(document.body, { subtree: true, childList: true, attributeFilter: ['disabled'] });
    return () => observer.disconnect();
  });
</script>

<svelte:window
  onfocusin={note}
  onkeydowncapture={() => (byKeyboard = true)}
  onpointerdowncapture={() => ([byKeyboard, path] = [false, []])}
/>
