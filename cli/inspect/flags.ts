export interface InspectFlags {
  /** A process id, or `true` for the only server there is. */
  attach?: number | true;
  schema?: string;
  header?: Record<string, string>;
  allowRemote?: boolean;
  reveal?: boolean;
  plain?: boolean;
  json?: boolean;
}
