import * as z from 'zod';

/** One action that the renderer may ask for: a schema that main checks its input with, and the type of its answer. */
export interface Operation<Schema extends z.ZodType = z.ZodType, Output = unknown> {
  input: Schema;
  /** Never set. It carries the type. */
  output?: Output;
}

export function operation<Shape extends z.ZodRawShape>(
  shape: Shape,
): { returns<Output>(): Operation<z.ZodObject<Shape>, Output> } {
  return { returns: () => ({ input: z.strictObject(shape) }) };
}

export const text = z.string().max(8192);

/** Names bytes that main holds for the renderer. Key files never come back across IPC. */
export const inputId = z.uuid();

/** A path that the user chose in one of main's dialogs. Main refuses any other. */
export const chosenPath = text;

export type InputOf<O extends Operation> = z.input<O['input']>;
export type OutputOf<O extends Operation> = O extends Operation<z.ZodType, infer Output> ? Output : never;
