/** An approximated block, to compile with the rest of the user's design. */
export interface BlockModule {
  readonly name: string;
  /** The source's module that it stands for. Where `name` differs, `instances` must be changed to use it. */
  readonly replaces: string;
  readonly instances: readonly string[];
  readonly verilog: string;
}
