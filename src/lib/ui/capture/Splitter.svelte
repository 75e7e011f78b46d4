<!-- The line between two stacked panes. `share` is the upper one's part of their parent, in percent. -->
<script lang="ts">
  let { share = $bindable() }: { share: number } = $props();

  const [MIN, MAX, STEP] = [15, 85, 5];

  function resize(to: number): void {
    share = Math.round(Math.max(MIN, Math.min(MAX, to)) * 10) / 10;
  }

  function dragged({
    currentTarget,
    pointerId,
    clientY,
  }: PointerEvent & { currentTarget: HTMLElement }): void {
    if (!currentTarget.hasPointerCapture(pointerId)) return;
    const { top, height } = currentTarget.parentElement!.getBoundingClientRect();
    resize(((clientY - top) / height) * 100);
  }

  function keyPressed({ key }: KeyboardEvent): void {
    if (key === 'ArrowUp' || key === 'ArrowDown') resize(share + (key === 'ArrowUp' ? -STEP : STEP));
  }
</script>

<!-- A separator that can be moved is a widget, which the checker does not know. -->
<!-- svelte-ignore a11y_no_noninteractive_tabindex, a11y_no_noninteractive_element_interactions -->
<div
  role="separator"
  tabindex="0"
  aria-label="Height of the frame list"
  aria-valuemin={MIN}
  aria-valuemax={MAX}
  aria-valuenow={share}
  onpointerdown={(event) => event.currentTarget.setPointerCapture(event.pointerId)}
  onpointermove={dragged}
  onkeydown={keyPressed}
></div>

<style>
  div {
    z-index: 3;
    flex: none;
    height: 9px;
    margin: -4px 0;
    border-block: 4px solid transparent;
    background: var(--edge) padding-box;
    cursor: row-resize;
    touch-action: none;
    outline-offset: -3px;
  }
</style>
