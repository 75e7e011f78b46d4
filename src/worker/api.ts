/** The worker as the page sees it. The page imports these types and nothing else from this side. */
import type { ProxyMarked, Remote } from 'comlink';
import type { BackendApi } from './backend.js';
import type { Method } from './feature.js';

/** Tells comlink's types that a group of functions stays in the worker, and is not a value to be copied. */
type Proxied<Group> = {
  [Name in keyof Group]: Group[Name] extends Method ? Group[Name] : Proxied<Group[Name]> & ProxyMarked;
};

export type WorkerApi = Remote<Proxied<BackendApi>>;

export type { Choice, Completion } from '../lib/analysis/filter/completion.js';
export type { FilterProblem } from '../lib/analysis/filter/error.js';
export type { HintKind, Learnt } from '../lib/analysis/views/decryption.js';
export type { Transmission } from '../lib/analysis/store/records.js';
export type { TreeNode } from '../lib/analysis/views/tree.js';
export type { Detail, Row } from '../lib/analysis/views/views.js';
export type { SavedFrame } from '../lib/storage/saved-frames.js';
export type { PortSettings } from '../serial/attach.js';
export type { Outcome, RadioSettings } from '../serial/drivers/radio.js';
export type { BoardStatus } from '../serial/drivers/thread-cli/thread-board.js';
export type { Bus } from '../serial/ports/port.js';
export type { Status } from './backend.js';
export type { CaptureStatus } from './capture/status.js';
export type { DeviceStatus } from './devices/device.js';
export type { ExportFormat } from './capture/frame-export.js';
export type { Health } from '../lib/nodes/health.js';
export type { Profile } from '../lib/nodes/provision/profile.js';
export type { LogEntry, Snapshot } from '../lib/nodes/store.js';
export type { Plan } from './send/framer.js';
export type { Prompt, Reply } from './keys/gate.js';
export type { KeysView } from './keys/keys.js';
export type { Label, LabelChoice, SheetLabels } from './nodes/labels.js';
export type { MapView } from './network/map.js';
export type { Counts, MapDevice, MapLink } from '../lib/analysis/analyses/map/graph.js';
export type { Traffic } from '../lib/analysis/analyses/map/traffic.js';
export type { NodeView } from './nodes/node-views.js';
export type { OperatorView } from './nodes/nodes.js';
export type { Preview } from './send/preview.js';
export type { DriftLine, ProfileErrors } from './provision/profiles.js';
export type { RunLine } from './provision/run-progress.js';
export type { RunStatus, SheetCheck } from './provision/provisioner.js';
export type { WhenFull } from './capture/recording.js';
export type { SavedCapture } from './capture/saved-captures.js';
export type { SendStatus } from './send/sender.js';
export type { SurveyResults, SurveyStatus, SurveyedChannel } from './network/survey.js';
export type { TerminalSettings } from './terminal/settings.js';
export type { Chunk, Entry, LogItem, LoggedFrame, Origin, PortBytes } from './terminal/log-items.js';
export type { DatasetSource } from './devices/thread-boards.js';
