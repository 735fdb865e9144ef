/** The differences between vendors that a plan has to allow for. */
export interface Capabilities {
  /** The kinds that the vendor has. */
  readonly kinds: readonly string[];
  /** By kind, the fields that the vendor cannot store. They stay in the files, and never differ from live. */
  readonly fileOnly: Readonly<Record<string, readonly string[]>>;
  /** The kinds that the vendor's API cannot create, each with advice on creating one by hand. */
  readonly cannotCreate?: Readonly<Record<string, string>>;
  /** The kinds that the vendor lets go while only archived flags name them. Others stay in use by the archive. */
  readonly freedByArchiving?: readonly string[];
  /** True if one request writes a resource in all of its environments, so that one step spans them too. */
  readonly writesWholeResources: boolean;
}
