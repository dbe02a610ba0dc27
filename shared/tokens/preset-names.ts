/** The kinds of test token. It imports nothing, so the renderer may use it. */

export const PRESET_NAMES = ['wlcg', 'scitokens', 'kubernetes', 'oidc'] as const;
export type PresetName = (typeof PRESET_NAMES)[number];

export const PRESET_TITLES: Record<PresetName, string> = {
  wlcg: 'WLCG',
  scitokens: 'SciTokens',
  kubernetes: 'Kubernetes service account',
  oidc: 'Plain OIDC',
};
