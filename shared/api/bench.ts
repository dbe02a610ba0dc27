export const benchOperations = {};
