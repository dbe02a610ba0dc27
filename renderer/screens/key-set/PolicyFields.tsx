import type { ReactNode } from 'react';
import type { PolicyInput } from '../../../shared/keyset/settings';
import { type Policy, POLICY_NAMES, type Profile } from '../../../shared/profiles/profile';
import { formatDuration } from '../../../shared/time';
import { POLICY_LABELS } from '../../../shared/wording';
import { TextField } from '../../components/Fields';
import type { Values } from '../../components/Form';

export function policyIn(values: Values): PolicyInput {
  return Object.fromEntries(POLICY_NAMES.map((name) => [name, values.text(name)]));
}

/** Each duration, with its profile's default and the reason for it. */
export function PolicyFields({ profile, policy }: { profile: Profile; policy: Policy }): ReactNode {
  return (
    <div className="columns">
      {POLICY_NAMES.map((name) => (
        <TextField
          key={`${profile.name} ${name}`}
          label={POLICY_LABELS[name]}
          name={name}
          required
          defaultValue={formatDuration(policy[name])}
          hint={`Default ${formatDuration(profile.policy[name])}. ${profile.policyReasons[name]}`}
        />
      ))}
    </div>
  );
}
