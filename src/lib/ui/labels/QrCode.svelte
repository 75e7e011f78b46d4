<script lang="ts">
  import encodeQR from 'qr';

  let { text, label }: { text: string; label: string } = $props();

  /** The quiet zone that ISO/IEC 18004 asks for is part of the picture. */
  const modules = $derived(encodeQR(text, 'raw', { ecc: 'medium', border: 4 }));
  const path = $derived(
    modules.flatMap((row, y) => row.map((dark, x) => (dark ? `M${x} ${y}h1v1h-1z` : ''))).join(''),
  );
</script>

<svg
  viewBox="0 0 {modules.length} {modules.length}"
  role="img"
  aria-label={label}
  shape-rendering="crispEdges"
>
  <path d={path} />
</svg>
