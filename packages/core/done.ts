export interface Done<Output extends string = 'OK'> {
  readonly output: Output;
}

export const OK: Done = { output: 'OK' };
