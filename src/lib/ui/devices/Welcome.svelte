<script lang="ts">
  import { getApp } from '../app.svelte.js';
  import { openCapture } from '../capture/files.js';
  import FileButton from '../controls/FileButton.svelte';
  import Banner from '../shell/Banner.svelte';
  import DemoButton from '../shell/DemoButton.svelte';
  import AddButtons from './AddButtons.svelte';

  const app = getApp();
</script>

<div class="stack intro">
  <h1>See what is on the air</h1>
  <p class="muted">
    Capture, decode and send 802.15.4 and commune frames, and pair and configure nodes. It all happens in this
    browser, and works with no network.
  </p>
  <div class="row">
    <AddButtons primary />
  </div>
  <div class="row">
    <span class="muted">No hardware?</span>
    <DemoButton />
    <FileButton label="Open a file…" testId="open-first-capture" onfile={(file) => openCapture(app, file)} />
  </div>
</div>

{#if !app.hasSerial}
  <Banner tone="warn" inset>
    {#if app.hasUsb}
      <strong>This browser has no Web Serial</strong>, so it can reach only a CC2531 or an ATUSB.
    {:else if isSecureContext}
      <strong>This browser has no Web Serial</strong>, so it cannot reach a device. Chrome and Edge can.
    {:else}
      <strong>Devices can be reached only from localhost or over HTTPS.</strong>
    {/if}
    Files and the demo work here.
  </Banner>
{/if}

<div class="kinds">
  <section class="card">
    <h2>An 802.15.4 radio</h2>
    <p class="muted">
      An nRF52840 dongle, SkyConnect, Sonoff ZBDongle or ESP32-C6 with OpenThread RCP firmware, or a board
      with Nordic’s, TI’s or the sensniff sniffer. If yours runs something else, Framedeck says what to flash.
      A board with the OpenThread CLI can be put on a Thread network as it is.
    </p>
  </section>
  <section class="card">
    <h2>A CC2531 or an ATUSB</h2>
    <p class="muted">
      A CC2531 with TI’s sniffer firmware listens, and an ATUSB also sends. Neither has a serial port, so they
      need WebUSB{app.hasUsb ? ', and have a button of their own' : ', which Chrome and Edge have'}.
    </p>
  </section>
  <section class="card">
    <h2>A commune gateway</h2>
    <p class="muted">
      An Arduino Uno or Nano with an nRF24L01+ and Framedeck’s sketch, or any microcontroller that passes
      32-byte frames between its radio and the serial port.
    </p>
  </section>
</div>

<style>
  .intro {
    padding: clamp(0.5rem, 5vw, 4rem) 0 1.25rem;
  }

  h1 {
    font-size: clamp(1.5rem, 6vw, 1.875rem);
    line-height: 1.15;
  }

  .intro p {
    max-width: 34rem;
    font-size: 1rem;
  }

  .kinds {
    display: grid;
    grid-template-columns: repeat(auto-fit, minmax(16rem, 1fr));
    gap: 0.875rem;
  }

  h2 {
    margin-bottom: 0.25rem;
  }
</style>
