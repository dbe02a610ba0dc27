import type { VisitPlan } from '../../../shared/visit/views';
import { go } from '../../state/route';

/** The route names the plan, which takes it past the questions that the operator has left open. */
export const showPlan = (plan: VisitPlan | null): void => go('visit', 'plan', plan?.id ?? '');
