/** How the operator departs from the routine plan. */
import * as z from 'zod';
import { text } from '../api/operation';
import { POLICY_NAMES } from '../profiles/profile';

const names = z.array(text).max(1000);

export const choicesSchema = z.object({
  /** Sets to rotate although they are not due, and sets to leave for another visit. */
  rotate: names,
  skip: names,
  /** Timing for the sets that the visit adopts, in place of their profile's. */
  policy: z.partialRecord(z.enum(POLICY_NAMES), text),
});
export type Choices = z.infer<typeof choicesSchema>;
