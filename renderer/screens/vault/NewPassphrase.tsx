import { type ReactNode, useState } from 'react';
import { KeyriteError } from '../../../shared/errors';
import { api } from '../../api';
import { TextField } from '../../components/Fields';
import type { Values } from '../../components/Form';
import { useQuery } from '../../state/requests';

export function newPassphraseIn(values: Values): string {
  if (values.text('new') !== values.text('again'))
    throw new KeyriteError('invalid-value', 'The two passphrases differ. Type them again.');
  return values.text('new');
}

/** Two fields for a `Form`, with feedback on strength. Read them with `newPassphraseIn`. */
export function NewPassphrase(): ReactNode {
  const [passphrase, setPassphrase] = useState('');
  const { data: strength } = useQuery(
    async () => (passphrase ? api.passphraseStrength({ passphrase }) : null),
    passphrase,
  );
  return (
    <>
      <div className="columns">
        <TextField
          label="New passphrase"
          name="new"
          type="password"
          required
          onChange={({ target }) => setPassphrase(target.value)}
        />
        <TextField label="The same again" name="again" type="password" required />
      </div>
      <small role="status" className={`strength ${strength?.level ?? ''}`}>
        {strength ? (
          <>
            <b>This passphrase is {strength.level}.</b> {strength.advice}
          </>
        ) : (
          'Five or six unrelated words make a strong one. Nobody can reset it.'
        )}
      </small>
    </>
  );
}
