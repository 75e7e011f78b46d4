<script lang="ts">
  import type { ExportFormat } from '../../../worker/api.js';
  import { getApp } from '../app.svelte.js';
  import { exportShown } from './files.js';

  const FORMATS: readonly [ExportFormat, name: string, use: string][] = [
    ['pcapng', 'pcapng', 'For Wireshark'],
    ['csv', 'CSV', 'The list, for a spreadsheet'],
    ['json', 'JSON', 'Every field'],
  ];

  const app = getApp();
  let menu: HTMLElement;
  let opener: HTMLElement;
  let open: boolean = $state(false);
  let busy: boolean = $state(false);

  function close(): void {
    open = false;
    opener.focus();
  }

  function closeIfOutside({ target }: Event): void {
    if (!menu.contains(target as Node)) open = false;
  }

  async function choose(format: ExportFormat): Promise<void> {
    close();
    busy = true;
    await exportShown(app, format);
    busy = false;
  }
</script>

<svelte:document
  onpointerdown={closeIfOutside}
  onfocusin={closeIfOutside}
  onkeydown={({ key }) => open && key === 'Escape' && close()}
/>

<div class="menu" bind:this={menu}>
  <button
    bind:this={opener}
    aria-expanded={open}
    disabled={app.status.capture.rows === 0}
    onclick={() => (open = !open && !busy)}
  >
    {busy ? 'Exporting…' : 'Export shown'} <span aria-hidden="true">▾</span>
  </button>
  {#if open}
    <div class="formats">
      {#each FORMATS as [format, name, use] (format)}
        <button onclick={() => choose(format)}>{name} <span class="muted">{use}</span></button>
      {/each}
    </div>
  {/if}
</div>

<style>
  .menu {
    position: relative;
  }

  .formats {
    position: absolute;
    top: calc(100% + 0.25rem);
    right: 0;
    z-index: 5;
    display: grid;
    padding: 0.25rem;
    border: 1px solid var(--edge);
    border-radius: var(--radius);
    background: var(--surface);
    box-shadow: 0 4px 16px #0003;
  }

  .formats button {
    justify-content: space-between;
    gap: 1.5rem;
    border: 0;
  }

  .muted {
    font-size: 0.8125rem;
    font-weight: 400;
  }
</style>
