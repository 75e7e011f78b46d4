<script lang="ts">
  import { onMount, untrack } from 'svelte';
  import { MediaQuery } from 'svelte/reactivity';
  import { formatCount } from '../../codecs/core/text.js';
  import { latest } from '../latest.js';
  import { Camera } from './camera.svelte.js';
  import { ALL_COLOURS, colourOf } from './colours.js';
  import { type Device, type Graph, around } from './entries.js';
  import { type Spots, arrange } from './layout.js';
  import type { MapState } from './map-state.svelte.js';
  import { type Dot, type Palette, type Point, type Scene, idsAt, paint } from './scene.js';

  interface Props {
    map: MapState;
    /** All of it, or the neighbours that are in focus. */
    graph: Graph;
    /** Present during a search. */
    found?: Device[];
    showsPoor: boolean;
    onchoose: (ids: string[]) => void;
  }

  let { map, graph, found, showsPoor, onchoose }: Props = $props();

  const MOST = { devices: 500, links: 1500 };

  const dark = new MediaQuery('prefers-color-scheme: dark');
  const still = new MediaQuery('prefers-reduced-motion: reduce');
  const camera = new Camera();

  let canvas: HTMLCanvasElement;
  const { width, height, transform } = $derived(camera);
  let spots: Spots = $state.raw(new Map());
  let pointed: string = $state('');
  let colours: Record<string, string> = $state.raw({});
  let scene: Scene | undefined;
  /** Where each device is on its way to its spot. */
  let passing: Record<string, Point> = {};
  /** Another one discards the places, and the work on them. */
  let round = 0;
  let frame = 0;
  let gone = false;

  const drawn: Graph = $derived.by(() => {
    const devices = graph.devices.slice(0, MOST.devices);
    const ids = new Set(devices.map(({ id }) => id));
    return {
      devices,
      links: graph.links.filter(({ a, b }) => ids.has(a) && ids.has(b)).slice(0, MOST.links),
    };
  });
  const lit: Set<string> | undefined = $derived.by(() => {
    if (found) return new Set([...found.map(({ id }) => id), ...map.chosen]);
    if (map.chosen.length === 1) return new Set(around(graph, map.chosen).devices.map(({ id }) => id));
    return map.chosen.length > 0 ? new Set(map.chosen) : undefined;
  });

  /** A focus has places of its own, so that the whole map is as it was afterwards. */
  const remembers = untrack(() => map.focus === undefined);

  /** Whether the places are to be found anew, as they are until the whole capture has been counted. */
  let provisional: boolean = $state(false);

  /** Whether the layout that began last is provisional, and so not worth finishing once all is counted. */
  let begunEarly = false;

  const place = latest<void>(async () => {
    if (gone) return;
    const aspect = (canvas.clientWidth || 1) / (canvas.clientHeight || 1);
    const [mine, whole, anew] = [round, map.whole, provisional || spots.size === 0];
    begunEarly = !whole;
    const next = await arrange(drawn, anew ? new Map() : spots, aspect, () => mine === round);
    if (!next || next === spots) return;
    [spots, provisional] = [next, !whole];
    if (remembers && whole) map.spots = next;
    if (!camera.steered && (anew || ![...next.values()].every((spot) => camera.sees(spot)))) fitAll();
  });

  onMount(() => {
    camera.attach(canvas, remembers ? map : {});
    if (remembers && map.spots) spots = map.spots;
    return () => {
      gone = true;
      round++;
      cancelAnimationFrame(frame);
    };
  });

  $effect(() => {
    void drawn;
    if (map.whole && begunEarly) round++;
    untrack(place);
  });

  $effect(() => {
    void [width, height];
    untrack(() => camera.steered || fitAll());
  });

  // A canvas does not know `light-dark()`, so the browser is asked what each variable comes to.
  $effect(() => {
    void dark.current;
    const names = [...ALL_COLOURS, '--surface', '--text', '--edge', '--bad'];
    const resolved = (name: string): string => {
      canvas.style.color = `var(${name})`;
      return getComputedStyle(canvas).color;
    };
    colours = Object.fromEntries(names.map((name) => [name, resolved(name)]));
  });

  $effect(() => {
    void [drawn, spots, transform, lit, pointed, colours, width, height, showsPoor];
    frame ||= requestAnimationFrame(draw);
  });

  function draw(): void {
    const moving = glide();
    scene = sceneNow();
    const ratio = devicePixelRatio;
    const [across, down] = [Math.round(width * ratio), Math.round(height * ratio)];
    if (canvas.width !== across || canvas.height !== down) [canvas.width, canvas.height] = [across, down];
    const context = canvas.getContext('2d')!;
    context.setTransform(ratio, 0, 0, ratio, 0, 0);
    const parts = ['surface', 'text', 'edge', 'accent', 'bad'].map((name) => [name, colours[`--${name}`]]);
    paint(context, scene, Object.fromEntries(parts) as Palette);
    frame = moving ? requestAnimationFrame(draw) : 0;
  }

  /** Returns whether any device has further to go. */
  function glide(): boolean {
    let moving = false;
    const step = ([id, spot]: [string, Point]): [string, Point] => {
      const { x, y } = passing[id] ?? spot;
      if (still.current || Math.hypot(spot.x - x, spot.y - y) < 1) return [id, spot];
      moving = true;
      return [id, { x: x + (spot.x - x) / 5, y: y + (spot.y - y) / 5 }];
    };
    passing = Object.fromEntries([...spots].map(step));
    return moving;
  }

  function sceneNow(): Scene {
    const busiest = drawn.devices[0]?.frames ?? 1;
    const size = Math.min(1.3, Math.max(0.6, Math.sqrt(transform.k)));
    const marks = [map.chosen.join(' '), pointed];
    const dots: Record<string, Dot> = {};
    for (const device of drawn.devices) {
      const { id, aliases, frames, network } = device;
      const at = [id, ...aliases].map((key) => passing[key]).find(Boolean);
      if (!at) continue;
      dots[id] = {
        device,
        x: transform.applyX(at.x),
        y: transform.applyY(at.y),
        radius: size * (5 + 7 * Math.sqrt(frames / busiest)),
        colour: colours[colourOf(network, map.networks)]!,
        faint: lit?.has(id) === false && id !== pointed,
        marked: marks.includes(id),
      };
    }
    const lines = drawn.links.flatMap((link) => {
      const [from, to] = [dots[link.a], dots[link.b]];
      if (!from || !to) return [];
      const marked = marks.includes(link.id) || marks[0] === link.a || marks[0] === link.b;
      return { link, from, to, marked, faint: lit !== undefined && !marked };
    });
    return { width, height, dots: Object.values(dots), lines, showsPoor };
  }

  /** Brings a device to the middle. */
  export function reveal(id: string): void {
    const spot = spots.get(id);
    if (spot) camera.centre(spot);
  }

  function fitAll(): void {
    camera.steered = false;
    camera.fit([...spots.values()]);
  }

  function tidy(): void {
    round++;
    camera.steered = false;
    provisional = true;
    place();
  }

  function pressKey(event: KeyboardEvent): void {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key === '0') fitAll();
    else if (event.key === 'Escape') onchoose([]);
    else if (!camera.press(event.key)) return;
    event.preventDefault();
  }

  function under({ offsetX: x, offsetY: y }: MouseEvent): string[] {
    return scene ? idsAt(scene, { x, y }) : [];
  }
</script>

<div class="drawing" bind:clientWidth={camera.width} bind:clientHeight={camera.height}>
  <canvas
    bind:this={canvas}
    tabindex="0"
    aria-label="The drawing. Arrow keys pan, plus and minus zoom. The Devices and Links tables hold all that it shows."
    aria-busy={provisional || spots.size === 0}
    class:pointing={pointed}
    onclick={(event) => onchoose(under(event))}
    onmousemove={(event) => (pointed = under(event).join(' '))}
    onmouseleave={() => (pointed = '')}
    onkeydown={pressKey}
  ></canvas>
  <div class="row tools">
    <button class="small" aria-label="Zoom in" onclick={() => camera.press('+')}>+</button>
    <button class="small" aria-label="Zoom out" onclick={() => camera.press('-')}>−</button>
    <button class="small" onclick={fitAll}>Fit</button>
    <button class="small" title="Place all devices anew" onclick={tidy}>Tidy</button>
  </div>
  {#if drawn.devices.length < graph.devices.length || drawn.links.length < graph.links.length}
    <p class="tag warn">
      Drawn: the busiest {formatCount(drawn.devices.length)} devices and {formatCount(drawn.links.length)} links
    </p>
  {/if}
</div>

<style>
  .drawing {
    position: relative;
    height: 100%;
  }

  canvas {
    position: absolute;
    width: 100%;
    height: 100%;
    border-radius: inherit;
    outline-offset: -2px;
    cursor: grab;
  }

  canvas.pointing {
    cursor: pointer;
  }

  .tools {
    position: absolute;
    top: 0.5rem;
    right: 0.5rem;
    gap: 0.25rem;
  }

  button {
    min-width: 1.75rem;
  }

  p {
    position: absolute;
    bottom: 0.5rem;
    left: 0.5rem;
  }
</style>
