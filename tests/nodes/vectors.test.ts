/** Both sides against a conversation that was made with other implementations of Noise and Ed25519. */
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { nodeLink, st } from '../../src/lib/codecs/index.js';
import { describeValue } from '../../src/lib/codecs/node-link/settings.js';
import { SimulatedNode } from '../../src/lib/demo/simulated-node.js';
import { cableCarrier } from '../../src/lib/nodes/carrier.js';
import { NodeSession } from '../../src/lib/nodes/node-session.js';
import { identityOf, isOperatorKey, verify } from '../../src/lib/nodes/identity.js';
import { pairingPremise, sessionPremise } from '../../src/lib/nodes/sealing.js';
import { formatSetupCode, parseSetupCode } from '../../src/lib/nodes/setup-code.js';
import { memoryStorage } from '../../src/lib/storage/storage.js';
import { bytes, codeOf, dataPath, hex } from '../rig/data.js';
import { grantFor } from '../rig/link.js';

const { node, operators, steps } = JSON.parse(readFileSync(dataPath('node-link.json'), 'utf8'));

test('the demo node gives every reply, byte for byte', () => {
  let random = '';
  const settings = node.settings.map((setting) => ({ ...setting, initial: bytes(setting.default) }));
  const design = {
    ...node,
    nodeId: node.id,
    privateKey: bytes(node.privateKey),
    setupCode: bytes(node.setupCode),
    settings,
  };
  const simulated = new SimulatedNode(
    design,
    () => 0,
    () => bytes(random),
  );
  const replies = steps.map(({ note, toNode, nodeRandom }) => {
    random = nodeRandom;
    const reply = simulated.receive(bytes(toNode), 'cable');
    return [note, reply ? hex(reply) : null];
  });
  expect(replies).toEqual(steps.map(({ note, fromNode }) => [note, fromNode]));
});

test('the console makes every handshake and request, byte for byte, and reads the replies', async () => {
  const sessions = new Map<string, NodeSession>();
  let step;
  let sent = '';
  let listener: (frame: Uint8Array) => void;
  const carrier = cableCarrier({
    send: async ([frame]) => ((sent = hex(frame!)), listener(bytes(step.fromNode))),
    listen: (added) => ((listener = added), () => {}),
  });

  const own = steps.filter(({ consoleRandom, session }) => consoleRandom ?? session);
  for (step of own) {
    if (step.consoleRandom) {
      const grant = grantFor(bytes(operators[step.operator].seed));
      const deps = { store: memoryStorage(), nowMs: () => 0, random: () => bytes(step.consoleRandom) };
      const session = new NodeSession(deps, grant, node.id, [{ carrier, address: 'cable' }]);
      const premise = step.setupCode
        ? pairingPremise(node.id, bytes(step.setupCode))
        : sessionPremise(node.id, bytes(node.publicKey));
      const result = await session.handshake(premise, grant.identities[0]);
      if (typeof result === 'number') {
        expect(result).toBe(bytes(step.fromNode)[1]);
      } else {
        expect([hex(result.keys.hash), hex(result.payload)]).toEqual([
          step.handshakeHash,
          step.setupCode ? node.publicKey : '',
        ]);
        await session.adopt(result);
        sessions.set(step.handshakeHash.slice(0, 32), session);
      }
    } else {
      const session = sessions.get(step.session)!;
      await session.deps.store.sessions.update(node.id, (stored) => ({ ...stored!, n: step.n - 1 }));
      const reply = await session
        .request({ level: step.level, verb: step.verb, body: bytes(step.body) }, hex)
        .catch(({ reason }) => reason);
      expect(reply, step.note).toBe(step.error ?? step.replyPlain.slice(2));
    }
    expect(sent, step.note).toBe(step.toNode);
  }
  expect(own.length).toBeGreaterThan(35);
});

test('bodies mean what the conversation says', () => {
  const step = (note: string) => steps.find((each) => each.note === note);
  const reply = (note: string) => bytes(step(note).replyPlain.slice(2));
  const changes = [
    { key: 'name', value: new TextEncoder().encode('Süd 3') },
    { key: 'heartbeat', value: nodeLink.encodeInteger(27) },
  ];
  const owner = { publicKey: bytes(operators.owner.publicKey), level: 3, name: 'owner' };
  expect(hex(nodeLink.encodeWrite({ revision: 0, trialId: 0, trialSeconds: 0, changes }))).toBe(
    step('write two').body,
  );
  expect(hex(nodeLink.encodeOperator(owner))).toBe(step('pairing is finished').body);
  expect(nodeLink.decodeOperators(reply('list the operators'))).toMatchObject([
    owner,
    { level: 1, name: 'helper' },
  ]);
  expect(node.settings).toMatchObject(nodeLink.decodeSettingsPage(reply('describe the settings')).items);
  expect(
    nodeLink
      .decodeValuesPage(reply('read them'))
      .items.map((value, i) => describeValue(node.settings[i], value)),
  ).toEqual(['""', 'on', '0 s', 'sensor', '15', 'not set', '"A-0042"']);
  expect(nodeLink.decodeMessage(st.decodeFrame(bytes(steps[1].fromNode)))).toMatchObject({
    context: {
      nodeId: node.id,
      nodeKey: bytes(node.publicKey),
      paired: false,
      model: node.model,
      setupCode: bytes(node.setupCode),
    },
  });
});

describe('a setup code', () => {
  const CODE = node.label.slice(-28);

  test('is printed as on the label', () => {
    expect(formatSetupCode(bytes(node.setupCode))).toBe(CODE.match(/.{4}/g).join('-'));
    expect(parseSetupCode(`${node.label.toLowerCase()}\r\n`)).toEqual({
      code: bytes(node.setupCode),
      nodeId: node.id,
    });
  });

  test.each([
    CODE.toLowerCase(),
    CODE.replace(/.{7}/g, '$& – '),
    CODE.replaceAll('0', 'o').replace('1', 'l'),
    `\ufeff${CODE}\u00a0`,
  ])('is read from %j', (typed) => {
    expect(hex(parseSetupCode(typed).code)).toBe(node.setupCode);
  });

  test('with a wrong, swapped, missing or foreign character is refused', () => {
    const wrong = [...CODE].map(
      (character, i) => CODE.slice(0, i) + (character === 'Z' ? 'Y' : 'Z') + CODE.slice(i + 1),
    );
    const typos = [...wrong, `TA${CODE.slice(2)}`, CODE.slice(1), `U${CODE.slice(1)}`, ''];
    expect(new Set(typos.map((typed) => codeOf(() => parseSetupCode(typed))))).toEqual(
      new Set(['BadSetupCode']),
    );
  });
});

test('the identity point is no operator, and its trivial signature is not accepted', () => {
  const point = bytes('01'.padEnd(64, '0'));
  expect([isOperatorKey(point), verify(bytes('01'.padEnd(128, '0')), bytes('00'), point)]).toEqual([
    false,
    false,
  ]);
  expect(isOperatorKey(identityOf(bytes(operators.helper.seed)).publicKey)).toBe(true);
});
