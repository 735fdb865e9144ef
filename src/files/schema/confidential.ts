import { type Problem, quoted } from '../../model/cursor.ts';
import { groupBy } from '../../model/json.ts';
import type { Schema } from '../../model/schema.ts';
import { schemaAt } from './shape.ts';

/** Restates the problems in a field that can hold a secret, since their own words would quote what was typed. */
export function withoutSecrets(root: Schema, problems: readonly Problem[]): Problem[] {
  const restated = problems.map((problem): Problem => {
    const depth =
      1 + problem.path.findIndex((_, index) => schemaAt(root, problem.path.slice(0, index + 1)).isConfidential);
    const path = problem.path.slice(0, depth);
    if (depth === 0 || (problem.inKey && depth === problem.path.length)) return problem;
    return {
      severity: problem.severity,
      path,
      message: `${quoted(String(path.at(-1)))} is not in the form that it takes. Its value is not shown, as it may be a secret.`,
      hint: schemaAt(root, path).description,
    };
  });
  return [...groupBy(restated, (problem) => JSON.stringify(problem)).values()].map(([first]) => first);
}
