<!-- The labels at their real size. While they are on the page, they are all that is printed. -->
<script lang="ts">
  import type { Label } from '../../../worker/api.js';
  import QrCode from './QrCode.svelte';

  let { labels }: { labels: Label[] } = $props();
</script>

<ul class="label-sheet" aria-label="Labels">
  {#each labels as { nodeId, title, code, qrText } (nodeId)}
    <li>
      <QrCode text={qrText} label="QR code of {title}" />
      <div>
        <strong>{title}</strong>
        <p class="id">{nodeId}</p>
        <small>Setup code</small>
        <p>{code.slice(0, 20)}<br />{code.slice(20)}</p>
      </div>
    </li>
  {/each}
</ul>

<style>
  ul {
    display: grid;
    grid-template-columns: repeat(auto-fill, 63mm);
    justify-content: center;
    gap: 0.5rem;
    margin: 0;
    padding: 0;
  }

  /* Three across fit A4's width, and eight down Letter's height. A ninth does not fit A4's. */
  li {
    display: grid;
    grid-template-columns: 26mm minmax(0, 1fr);
    align-items: center;
    height: 31.5mm;
    padding-right: 1mm;
    border: 0.2mm dashed #999;
    background: white;
    color: black;
    font-size: 8pt;
    line-height: 1.25;
    break-inside: avoid;
  }

  strong {
    display: -webkit-box;
    overflow: hidden;
    font-size: 9pt;
    overflow-wrap: anywhere;
    -webkit-box-orient: vertical;
    -webkit-line-clamp: 2;
    line-clamp: 2;
  }

  p {
    font-family: var(--mono);
    white-space: nowrap;
  }

  .id {
    margin-bottom: 1.5mm;
  }

  small {
    font-size: 6.5pt;
  }

  @page {
    margin: 10mm;
  }

  @media print {
    ul {
      grid-template-columns: repeat(3, 63mm);
      gap: 0;
    }

    :global(body:has(.label-sheet) :not(.label-sheet, .label-sheet *, :has(.label-sheet))) {
      display: none !important;
    }

    /* The app's frame is one screen high and scrolls, which would print one page. */
    :global(:has(.label-sheet)) {
      display: block !important;
      width: auto !important;
      height: auto !important;
      padding: 0 !important;
      overflow: visible !important;
      background: none !important;
      color-scheme: light !important;
    }
  }
</style>
