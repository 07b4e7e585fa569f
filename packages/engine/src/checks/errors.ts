import { HopgraphError } from "@hopgraph/gsl";

// Constructors for the commonest error codes.

export const invalidArgument = (message: string): HopgraphError => new HopgraphError("INVALID_ARGUMENT", message);

export const limitExceeded = (message: string): HopgraphError => new HopgraphError("LIMIT_EXCEEDED", message);

export const invalidData = (message: string, options?: ErrorOptions): HopgraphError =>
  new HopgraphError("INVALID_DATA", message, options);

export const unreadableFile = (message: string, options?: ErrorOptions): HopgraphError =>
  new HopgraphError("UNREADABLE_FILE", message, options);
