export const ignore = (): undefined => undefined;
