/** The UR and QR libraries. The build makes this a file of its own, so that nothing parses them at start. */
export { UR, URDecoder, UREncoder } from '@ngraveio/bc-ur';
export { cborEncode } from '@ngraveio/bc-ur/dist/cbor';
export { FountainEncoderPart } from '@ngraveio/bc-ur/dist/fountainEncoder';
export { chooseFragments } from '@ngraveio/bc-ur/dist/fountainUtils';
export { bufferXOR, getCRC } from '@ngraveio/bc-ur/dist/utils';
export { create as createSymbol, toBuffer as toPng } from 'qrcode';
