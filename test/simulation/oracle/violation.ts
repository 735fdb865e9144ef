/** flagplan broke a law. `check` names the kind of failure, which shrinking preserves. */
export class Violation extends Error {
  readonly check: string;

  constructor(check: string, message: string) {
    super(message);
    this.check = check;
  }
}
