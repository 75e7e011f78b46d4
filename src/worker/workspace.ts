import { randomBytes } from '@noble/hashes/utils.js';
import type { DeriveKey } from '../lib/storage/boxes.js';
import type { StorageGone } from '../lib/storage/database.js';
import { FrameCounters } from '../lib/storage/frame-counters.js';
import type { Storage } from '../lib/storage/storage.js';
import { Vault } from '../lib/storage/vault.js';
import { messageOf } from '../serial/errors.js';
import type { PortSource } from '../serial/ports/port.js';
import { steadyClock } from '../serial/timing.js';
import { Captures } from './capture/captures.js';
import { type Offer, SavedCaptures } from './capture/saved-captures.js';
import type { CaptureStatus } from './capture/status.js';
import type { DeviceStatus } from './devices/device.js';
import { Devices, type Presets } from './devices/devices.js';
import { ThreadBoards } from './devices/thread-boards.js';
import { Gate, type Prompt } from './keys/gate.js';
import { Keys } from './keys/keys.js';
import { NetworkKeys, type NetworkKeysStatus } from './keys/network-keys.js';
import { NodeKeys } from './keys/node-keys.js';
import { NetworkMap } from './network/map.js';
import { Survey, type SurveyStatus } from './network/survey.js';
import { Finder } from './nodes/finder.js';
import { Heartbeats } from './nodes/health.js';
import { Labels } from './nodes/labels.js';
import { Nodes, type NodesStatus } from './nodes/nodes.js';
import { Roster } from './nodes/roster.js';
import { type Locks, PortClaims } from './port-claims.js';
import { Preferences } from './preferences.js';
import { Profiles } from './provision/profiles.js';
import { Provisioner, type RunStatus } from './provision/provisioner.js';
import { PacketLinks } from './send/packet-link.js';
import { type SendStatus, Sender } from './send/sender.js';
import { Terminal, type TerminalStatus } from './terminal/terminal.js';

export interface WorkspaceStatus {
  devices: DeviceStatus[];
  capture: CaptureStatus;
  /** The capture that the last visit left. */
  offer?: Offer;
  sending?: SendStatus;
  survey?: SurveyStatus;
  nodes: NodesStatus;
  networkKeys: NetworkKeysStatus;
  run?: RunStatus;
  terminal: TerminalStatus;
  unlocked: boolean;
  prompt?: Prompt;
  /** Why nothing is being stored, if so. */
  storageProblem?: string;
}

/** Devices, their capture and their storage. The demo has a whole one of its own, so the two cannot mix. */
export class Workspace {
  readonly captures: Captures;
  readonly savedCaptures: SavedCaptures;
  readonly devices: Devices;
  readonly sender: Sender;
  readonly survey: Survey;
  readonly gate: Gate;
  readonly nodes: Nodes;
  readonly roster: Roster;
  readonly heartbeats: Heartbeats;
  readonly storage: Storage;
  readonly keys: Keys;
  readonly labels: Labels;
  readonly map: NetworkMap;
  readonly networkKeys: NetworkKeys;
  readonly threadBoards: ThreadBoards;
  readonly terminal: Terminal;
  readonly profiles: Profiles;
  readonly provisioner: Provisioner;
  storageProblem: string | undefined;

  constructor(
    ports: PortSource,
    stored: Storage,
    deriveKey: DeriveKey,
    onChange: () => void,
    { presets, locks }: { presets?: Presets; locks?: Locks } = {},
  ) {
    // The first is for times that are shown or stored, and the second for deadlines.
    const [nowMs, steadyMs] = [(): number => Date.now(), steadyClock()];
    this.roster = new Roster(
      stored.hosts,
      () => finder.sightings,
      (views) => this.heartbeats.setNodes(views),
    );
    const storage = (this.storage = { ...stored, hosts: this.roster.table });
    const preferences = new Preferences(storage, (error) => {
      this.storageProblem ??= `Settings are not being remembered: ${messageOf(error)}`;
      onChange();
    });
    this.captures = new Captures(nowMs, onChange, storage.captures && { shelf: storage.captures, locks });
    this.savedCaptures = new SavedCaptures(storage, this.captures, onChange, locks);
    this.map = new NetworkMap(() => this.captures.shown, preferences);
    const onDevices = (): void => {
      this.captures.live.setRadioCount(
        this.devices.connected.filter(({ attachment }) => attachment.protocol === 'wpan').length,
      );
      this.heartbeats.followDevices();
      this.provisioner.wake();
      onChange();
    };
    this.devices = new Devices(
      ports,
      {
        captures: this.captures,
        preferences,
        claims: new PortClaims(locks, nowMs),
        nowMs,
        onChange: onDevices,
      },
      presets,
    );
    const onGate = (): void => {
      this.nodes.markChanged();
      this.provisioner.wake();
      // A storage that cannot be read is reported by whatever asked for the vault.
      this.networkKeys.followVault().catch(() => {});
    };
    const gate = (this.gate = new Gate(
      new Vault(storage.vault, deriveKey),
      steadyMs,
      onGate,
      storage.lossWatch,
    ));
    this.networkKeys = new NetworkKeys(gate, storage, (hints) => this.captures.setHints(hints), onChange);
    const { devices, networkKeys } = this;
    this.survey = new Survey(devices, onChange);
    this.threadBoards = new ThreadBoards(devices, networkKeys);
    this.terminal = new Terminal({ devices, preferences, nowMs, onChange });
    const nodeKeys = new NodeKeys(networkKeys, storage, gate);
    const counters = new FrameCounters(storage.frameCounters, randomBytes);
    const links = new PacketLinks({ counters, contexts: networkKeys.contexts, nowMs: steadyMs });
    this.sender = new Sender({ devices, links, networkKeys, nodeKeys, onChange });
    this.heartbeats = new Heartbeats({ devices, links, keys: nodeKeys, nowMs, steadyMs });
    const finder: Finder = new Finder(devices, links, nodeKeys, steadyMs);
    this.nodes = new Nodes({
      store: storage,
      gate,
      finder,
      keys: nodeKeys,
      preferences,
      nowMs,
      onChange,
    });
    this.labels = new Labels(storage, gate);
    const { nodes, threadBoards } = this;
    const profiles = (this.profiles = new Profiles(storage, gate, nodes));
    this.provisioner = new Provisioner({
      store: storage,
      gate,
      devices,
      finder,
      nodes,
      profiles,
      threadBoards,
      nowMs,
      steadyMs,
      onChange,
    });
    this.keys = new Keys(gate, storage, this.nodes, networkKeys, preferences, nowMs);
  }

  get status(): WorkspaceStatus {
    const { devices, captures, sender, nodes, gate, storageProblem } = this;
    return {
      devices: devices.status,
      capture: captures.status,
      offer: this.savedCaptures.offer,
      sending: sender.status,
      survey: this.survey.status,
      nodes: nodes.status,
      networkKeys: this.networkKeys.status,
      run: this.provisioner.status,
      terminal: this.terminal.status,
      unlocked: gate.vault.unlocked,
      prompt: gate.prompt,
      storageProblem,
    };
  }

  /** Locking the vault also stops a run. */
  loseStorage({ message, reason }: StorageGone): void {
    this.storageProblem = message;
    this.captures.live.stopStoring(reason);
    this.gate.answer('cancel');
    this.gate.lock();
    void this.savedCaptures.endOffer();
  }

  async close(): Promise<void> {
    this.sender.stop();
    this.survey.stop();
    this.gate.answer('cancel');
    this.gate.lock();
    await this.devices.disconnectAll();
  }
}
