import type { ReactNode } from 'react';
import { type Modules, QUIET_ZONE } from '../../../shared/qr/settings';

/** Each run of dark modules in a row is one rectangle. */
function outline({ size, data }: Modules): string {
  const rows = Array.from({ length: size }, (_, y) => data.subarray(y * size, (y + 1) * size).join(''));
  return rows
    .flatMap((row, y) =>
      [...row.matchAll(/1+/g)].map(({ 0: { length }, index }) => `M${index} ${y}h${length}v1h-${length}z`),
    )
    .join('');
}

/** Black on white in any theme, with its quiet zone. */
export function Code({ modules, label }: { modules: Modules; label: string }): ReactNode {
  const side = modules.size + 2 * QUIET_ZONE;
  return (
    <svg
      className="qr-code"
      role="img"
      aria-label={label}
      viewBox={`0 0 ${side} ${side}`}
      shapeRendering="crispEdges"
    >
      <rect width={side} height={side} fill="#fff" />
      <path transform={`translate(${QUIET_ZONE} ${QUIET_ZONE})`} d={outline(modules)} fill="#000" />
    </svg>
  );
}
