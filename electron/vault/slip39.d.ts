declare module 'slip39' {
  export default class Slip39 {
    static fromArray(
      secret: number[],
      options: {
        threshold: number;
        groups: [number, number][];
        iterationExponent: number;
        extendableBackupFlag: number;
      },
    ): { root: { mnemonics: string[] } };
    static recoverSecret(mnemonics: string[], passphrase: string): number[];
    static validateMnemonic(mnemonic: string): boolean;
  }
}

declare module 'slip39/src/slip39_helper.js' {
  const helper: { WORD_LIST: string[] };
  export default helper;
}
