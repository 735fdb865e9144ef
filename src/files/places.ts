import type { Path, Problem } from '../model/cursor.ts';
import { type Diagnostic, isError, namingTemplate, type Place } from '../model/problems.ts';
import type { FieldPath } from '../model/resource.ts';
import { counted } from '../model/sentence.ts';
import { LIMITS } from './limits.ts';

/** Finds the lines and columns of the values in one document. */
export abstract class Places {
  /** The place of the value at `path`, or of the nearest thing around it, and how many steps could be taken. */
  protected abstract find(path: Path, inKey: boolean): { readonly place: Place; readonly steps: number };

  at(path: Path, inKey = false): Place {
    return this.find(path, inKey).place;
  }

  field(field: FieldPath = {}): Place {
    return this.at(this.pathOf(field));
  }

  /** Errors come first, so that leaving some out never hides that there are any. */
  diagnostics(found: readonly Problem[]): Diagnostic[] {
    if (found.length === 0) return [];
    const problems = found.map((each): Problem =>
      each.hintInTemplate !== undefined && this.at(each.path).template
        ? { ...each, severity: 'warning', hint: each.hintInTemplate }
        : each,
    );
    const errorsFirst = [...problems.filter(isError), ...problems.filter((each) => !isError(each))];
    const shown = errorsFirst.slice(0, LIMITS.problemsShown);
    if (problems.length > shown.length) {
      const message = `This document has ${counted(problems.length - shown.length, 'more fault')} than are shown.`;
      shown.push({ severity: 'warning', path: [], message });
    }
    return shown.map(({ severity, message, hint, path, inKey }) =>
      namingTemplate({ severity, message, hint, place: this.at(path, inKey) }),
    );
  }

  /** A field of an environment may also stand at the top of the document, for all of them. */
  protected pathOf({ environment, field, within = [] }: FieldPath): Path {
    const path = field === undefined ? [] : [field, ...within];
    if (environment === undefined) return path;
    const nested = ['environments', environment, ...path];
    const atTop = field !== undefined && this.find(nested, false).steps < 3 && this.find(path, false).steps > 0;
    return atTop ? path : nested;
  }
}
