import type { ReactNode } from 'react';
import type { VaultStatus } from '../../../shared/vault/views';
import { Page } from '../../components/Layout';

export function TestBench({ status }: { status: VaultStatus | null }): ReactNode {
  return <Page title="Test bench">{status?.path}</Page>;
}
