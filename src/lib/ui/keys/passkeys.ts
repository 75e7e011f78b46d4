/**
 * Passkeys as a source of key material. Nobody checks their signatures: what counts is the PRF output,
 * which opens the vault or does not.
 */
import type { KeysView, Prompt, Reply } from '../../../worker/api.js';

const USER_VERIFIED = 0x04;
const FLAGS_AT = 32;

const random = (): Uint8Array<ArrayBuffer> => crypto.getRandomValues(new Uint8Array(32));
const descriptors = (ids: Uint8Array[]): PublicKeyCredentialDescriptor[] =>
  ids.map((id) => ({ type: 'public-key', id: new Uint8Array(id) }));

function prfOf(credential: PublicKeyCredential): Uint8Array | undefined {
  const output = credential.getClientExtensionResults().prf?.results?.first;
  return output && new Uint8Array(output as ArrayBuffer);
}

async function plainly(request: Promise<Credential | null>): Promise<PublicKeyCredential> {
  try {
    return (await request) as PublicKeyCredential;
  } catch (cause) {
    const messages: Record<string, string> = {
      NotAllowedError: 'The passkey was not used: it was cancelled, or took too long',
      InvalidStateError: 'That passkey is enrolled already',
    };
    throw new Error(messages[(cause as Error).name] ?? (cause as Error).message, { cause });
  }
}

export async function usePasskey({
  credentialIds,
  prfSalt,
  verify,
}: NonNullable<Prompt['passkeys']>): Promise<Extract<Reply, { prf: Uint8Array }>> {
  const credential = await plainly(
    navigator.credentials.get({
      publicKey: {
        challenge: random(),
        allowCredentials: descriptors(credentialIds),
        userVerification: verify ? 'required' : 'preferred',
        extensions: { prf: { eval: { first: new Uint8Array(prfSalt) } } },
      },
    }),
  );
  const prf = prfOf(credential);
  if (!prf) throw new Error('This passkey cannot hold a key: it lacks the PRF extension');
  const flags = new Uint8Array((credential.response as AuthenticatorAssertionResponse).authenticatorData)[
    FLAGS_AT
  ]!;
  return { credentialId: new Uint8Array(credential.rawId), prf, verified: (flags & USER_VERIFIED) !== 0 };
}

export async function enrolPasskey({
  passkeys,
  prfSalt,
  fingerprint,
}: KeysView): Promise<{ credentialId: Uint8Array; prf: Uint8Array }> {
  const name = `Framedeck ${fingerprint.slice(0, 9)}`;
  const credential = await plainly(
    navigator.credentials.create({
      publicKey: {
        rp: { name: 'Framedeck' },
        user: { id: random(), name, displayName: name },
        challenge: random(),
        pubKeyCredParams: [-8, -7, -257].map((alg) => ({ type: 'public-key', alg })),
        excludeCredentials: descriptors(passkeys.map(({ credentialId }) => credentialId)),
        authenticatorSelection: { residentKey: 'preferred', userVerification: 'required' },
        extensions: { prf: { eval: { first: new Uint8Array(prfSalt) } } },
      },
    }),
  );
  const credentialId = new Uint8Array(credential.rawId);
  const prf = prfOf(credential);
  // Security keys give the output only when they are asked a second time.
  return prf ? { credentialId, prf } : usePasskey({ credentialIds: [credentialId], prfSalt, verify: true });
}
