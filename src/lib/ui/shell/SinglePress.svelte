<!--
  A button may turn into its opposite when it is pressed, or give its place to another. The rest of a double click, or a held
  Enter, would then undo what it has just done. A button that stays as it was takes every press.
-->
<script lang="ts">
  /** The button that the run of presses began on, and what it offered then. */
  let first: { button: Element; offer: string } | undefined;

  function press(event: Event, repeated: boolean): void {
    const button = event.target instanceof Element ? event.target.closest('button') : null;
    const pressed = button ? { button, offer: offerOf(button) } : undefined;
    if (!repeated) first = pressed;
    else if (pressed && (pressed.button !== first?.button || pressed.offer !== first.offer)) {
      event.preventDefault();
      event.stopPropagation();
    }
  }

  function offerOf({ ariaLabel, ariaExpanded, ariaPressed, textContent }: Element): string {
    return `${ariaLabel} ${ariaExpanded} ${ariaPressed} ${textContent}`;
  }
</script>

<!-- A click that a key has caused has a `detail` of 0, and was judged with its key. -->
<svelte:window
  onclickcapture={(event) => event.detail > 0 && press(event, event.detail > 1)}
  onkeydowncapture={(event) => event.key === 'Enter' && press(event, event.repeat)}
/>
