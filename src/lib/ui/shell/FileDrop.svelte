<!-- Takes a capture that is dropped anywhere. Left to itself, the browser would leave the page for the file. -->
<script lang="ts">
  import { getApp } from '../app.svelte.js';
  import { openCapture } from '../capture/files.js';

  const app = getApp();
  let depth: number = $state(0);

  function hasFiles(event: DragEvent): boolean {
    return event.dataTransfer?.types.includes('Files') ?? false;
  }

  function drop(event: DragEvent): void {
    if (!hasFiles(event)) return;
    event.preventDefault();
    depth = 0;
    const [file, ...others] = event.dataTransfer!.files;
    if (others.length > 0) app.failure = 'Drop one capture at a time.';
    else if (file) void openCapture(app, file);
  }
</script>

<svelte:window
  ondragenter={(event) => hasFiles(event) && depth++}
  ondragleave={(event) => hasFiles(event) && (depth = Math.max(0, depth - 1))}
  ondragover={(event) => hasFiles(event) && event.preventDefault()}
  ondrop={drop}
/>

{#if depth > 0}<div>Drop to open the capture</div>{/if}

<style>
  div {
    position: fixed;
    inset: 0.75rem;
    z-index: 10;
    display: grid;
    place-items: center;
    border: 2px dashed var(--accent);
    border-radius: 12px;
    background: color-mix(in srgb, var(--selected) 92%, transparent);
    font-size: 1.25rem;
    font-weight: 600;
    pointer-events: none;
  }
</style>
