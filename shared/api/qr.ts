export const qrOperations = {};
