import { DissectionPass } from '../../lib/analysis/dissection/pass.js';
import { liveRecord, liveSource } from '../../lib/analysis/store/records.js';
import {
  WIFI_CHANNELS,
  type WifiChannel,
  frequencyMhzOf,
  usualWifiOver,
} from '../../lib/analysis/analyses/survey/band.js';
import { NetworkScan, type Network } from '../../lib/analysis/analyses/survey/network-scan.js';
import { type Measured, type Suggestion, quietestOf } from '../../lib/analysis/analyses/survey/quietest.js';
import { Sightings } from '../../lib/analysis/analyses/survey/sightings.js';
import { wpan } from '../../lib/codecs/index.js';
import type { DeviceFrame } from '../../serial/drivers/driver.js';
import type { Radio } from '../../serial/drivers/radio.js';
import { DeviceError, isDeviceError, messageOf } from '../../serial/errors.js';
import { sleep } from '../../serial/timing.js';
import type { Device } from '../devices/device.js';
import type { Devices } from '../devices/devices.js';

const MIN_DWELL_MS = 100;
const MAX_DWELL_MS = 60_000;
/** The radio is borrowed for this long at a time, so that nothing else waits for a whole survey. */
const TURN_MS = 1000;
/** More than the air can carry in a turn. */
const MAX_FRAMES_PER_TURN = 4000;
/** Together they outlast the 102 ms between the beacons of a Wi-Fi access point. */
const READINGS = 8;
const READING_MS = 14;
const BEACON_REQUEST_TRIES = 3;

export interface SurveyRequest {
  deviceId: number;
  /** How long to listen on each channel. */
  dwellMs: number;
  askForBeacons: boolean;
}

export interface SurveyedChannel extends Measured {
  frequencyMhz: number;
  /** Which of Wi-Fi's usual channels covers it. */
  wifi?: number;
  listenedMs: number;
  damaged: number;
  networks: Network[];
  /** What it could not do here. */
  note?: string;
}

export interface SurveyResults {
  channels: SurveyedChannel[];
  wifi: readonly WifiChannel[];
  /** Why energy is missing, if it is. */
  noEnergy?: string;
  suggestion?: Suggestion;
}

/** The results are asked for apart, so that they do not travel with every status. */
export interface SurveyStatus extends SurveyRequest {
  deviceName: string;
  state: 'running' | 'done' | 'stopped' | 'failed';
  channel: number;
  /** From 0 to 1. */
  progress: number;
  problem?: string;
  /** Changes with the results. */
  revision: number;
}

interface Log {
  channel: number;
  scan: NetworkScan;
  listenedMs: number;
  readings: { count: number; sumDbm: number; peakDbm: number };
  unasked?: boolean;
}

/** Sweeps the band with one radio, and keeps what the last sweep found. */
export class Survey {
  #status: SurveyStatus | undefined;
  #logs: Log[] = [];
  #noEnergy: string | undefined;
  #run = new AbortController();

  constructor(
    private readonly devices: Devices,
    private readonly onChange: () => void,
  ) {}

  get status(): SurveyStatus | undefined {
    return this.#status;
  }

  results(): SurveyResults {
    const channels = this.#logs.map(summarize);
    const { state, dwellMs } = this.#status ?? {};
    const finished = channels.filter(({ listenedMs }) => listenedMs === dwellMs);
    const suggestion = state === 'running' ? undefined : quietestOf(finished);
    return { channels, wifi: WIFI_CHANNELS, noEnergy: this.#noEnergy, suggestion };
  }

  /** Resolves when the survey has ended and the radio has the user's settings again. It throws only if it cannot begin. */
  async start(request: SurveyRequest): Promise<void> {
    const { deviceId, dwellMs, askForBeacons } = request;
    if (this.#status?.state === 'running') throw new DeviceError('Refused', 'A survey is running already');
    if (!Number.isInteger(dwellMs) || dwellMs < MIN_DWELL_MS || dwellMs > MAX_DWELL_MS) {
      throw new RangeError(
        `The time on each channel must be ${MIN_DWELL_MS} to ${MAX_DWELL_MS} ms, not ${dwellMs}`,
      );
    }
    const device = this.devices.get(deviceId);
    const { lender, attachment } = device;
    const { info, cannotSurvey } = device.status.radio!;
    if (askForBeacons && info.cannotTransmit) throw new DeviceError('Refused', info.cannotTransmit);
    if (cannotSurvey) throw new DeviceError('Refused', cannotSurvey);
    const channels = wpan.CHANNELS_2_4_GHZ.filter((channel) => info.channels.includes(channel));

    const run = (this.#run = new AbortController());
    const gone = new DeviceError('Closed', `${device.name} was disconnected`);
    void attachment.driver.closed.then(() => run.abort(gone));
    this.#noEnergy = undefined;
    this.#logs = channels.map((channel) => ({
      channel,
      scan: new NetworkScan(),
      listenedMs: 0,
      readings: { count: 0, sumDbm: 0, peakDbm: -Infinity },
    }));
    const revision = this.#status?.revision ?? 0;
    this.#status = {
      ...request,
      deviceName: device.name,
      state: 'running',
      channel: 0,
      progress: 0,
      revision,
    };

    let failure: unknown;
    try {
      await lender.roam(async () => {
        for (const log of this.#logs) {
          const { channel } = log;
          while (log.listenedMs < dwellMs && !run.signal.aborted) {
            this.#update({ channel });
            await lender.lend({ channel, mode: 'sniff' }, (radio) => this.#visit(device, radio, log));
          }
        }
      });
    } catch (error) {
      failure = error;
    }
    if (run.signal.reason === gone || isDeviceError(failure, 'Closed')) failure = gone;
    if (failure) this.#update({ state: 'failed', problem: messageOf(failure) });
    else this.#update({ state: run.signal.aborted ? 'stopped' : 'done' });
  }

  stop(): void {
    this.#run.abort();
  }

  /** Many radios are deaf while they measure, so listening comes after it. */
  async #visit(device: Device, radio: Radio, log: Log): Promise<void> {
    const { dwellMs, askForBeacons } = this.#status!;
    const { signal } = this.#run;
    await this.#measure(radio, log);
    if (signal.aborted) return;
    const heard: DeviceFrame[] = [];
    const stopListening = device.listen((frame) => {
      // One from the channel before may still have been on the cable.
      const here = (frame.channel ?? log.channel) === log.channel;
      if (here && heard.length < MAX_FRAMES_PER_TURN) heard.push(frame);
    });
    try {
      if (askForBeacons && log.listenedMs === 0) log.unasked = !(await requestBeacons(radio));
      const [turnMs, startMs] = [Math.min(TURN_MS, dwellMs - log.listenedMs), performance.now()];
      await sleep(turnMs, signal);
      log.listenedMs += signal.aborted ? Math.min(turnMs, Math.ceil(performance.now() - startMs)) : turnMs;
    } finally {
      stopListening();
    }
    if (heard.length > 0) log.scan.add(sightingsIn(heard));
  }

  /** A radio that fails at this can still count frames. */
  async #measure(radio: Radio, { readings }: Log): Promise<void> {
    if (!radio.measureEnergy) {
      this.#noEnergy = `This radio (${radio.info.kind}) gives no energy readings, only frames`;
    }
    try {
      for (let i = 0; i < READINGS && !this.#noEnergy && !this.#run.signal.aborted; i++) {
        const dbm = await radio.measureEnergy!(READING_MS);
        readings.count++;
        readings.sumDbm += dbm;
        readings.peakDbm = Math.max(readings.peakDbm, dbm);
      }
    } catch (error) {
      if (isDeviceError(error, 'Refused', 'NoAnswer')) this.#noEnergy = error.message;
      else if (!isDeviceError(error, 'Reset')) throw error;
    }
  }

  #update(change: Partial<SurveyStatus>): void {
    const status = this.#status!;
    const listenedMs = this.#logs.reduce((sum, log) => sum + log.listenedMs, 0);
    const progress = listenedMs / (this.#logs.length * status.dwellMs);
    this.#status = { ...status, ...change, progress, revision: status.revision + 1 };
    this.onChange();
  }
}

/** Returns whether the request got on the air. */
async function requestBeacons(radio: Radio): Promise<boolean> {
  const everyone = { dstPan: wpan.BROADCAST, dst: wpan.BROADCAST };
  const header = wpan.createHeader({
    type: 'command',
    version: 2003,
    sequence: radio.settings.channel,
    ...everyone,
  });
  const request = wpan.encodeFrame(wpan.createFrame(header, { command: { id: wpan.COMMAND.beaconRequest } }));
  for (let tries = 0; tries < BEACON_REQUEST_TRIES; tries++) {
    if ((await radio.transmit(request, { retries: 0 })).outcome !== 'channel-busy') return true;
  }
  return false;
}

function sightingsIn(frames: readonly DeviceFrame[]): Sightings {
  const [capture, source] = [new DissectionPass({ analyses: [Sightings] }), liveSource('wpan', 'Survey')];
  for (const frame of frames) capture.append(liveRecord(source, frame));
  return capture.settled().analysis(Sightings);
}

function summarize({ channel, scan, listenedMs, readings, unasked }: Log): SurveyedChannel {
  const { count, sumDbm, peakDbm } = readings;
  const { frames, damaged, networks, overflowed } = scan;
  const notes = [
    unasked && 'The channel was too busy to send a beacon request.',
    overflowed && `Only the first ${networks.length} networks are listed.`,
  ];
  return {
    channel,
    frequencyMhz: frequencyMhzOf(channel),
    wifi: usualWifiOver(channel),
    listenedMs,
    energy: count > 0 ? { averageDbm: Math.round(sumDbm / count), peakDbm } : undefined,
    frames,
    damaged,
    networks,
    note: notes.filter(Boolean).join(' ') || undefined,
  };
}
