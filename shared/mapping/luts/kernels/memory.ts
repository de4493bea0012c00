// AssemblyScript. The memory that the caller sets aside, random numbers, and the count of work.

let top: i32 = 0;
let randomState: u64 = 0;
/** Counted from the measured times of the steps, never timed. */
export let nanoseconds: f64 = 0;

export function placeMemory(start: i32, seed: u32): void {
  top = start;
  randomState = (u64(seed) << 1) | 1;
}

export function allocate(bytes: i32): i32 {
  const address = top;
  top += (bytes + 63) & ~63;
  return address;
}

export function spend(time: i32): void {
  nanoseconds += f64(time);
}

/** xorshift64*. Its multiplication hides the linear structure, which XOR-heavy circuits would pick up. */
function randomWord(): u32 {
  randomState ^= randomState >> 12;
  randomState ^= randomState << 25;
  randomState ^= randomState >> 27;
  return u32((randomState * ((u64(0x2545f491) << 32) | 0x4f6cdd1d)) >> 32);
}

export function randomBlock(): v128 {
  return i32x4(randomWord(), randomWord(), randomWord(), randomWord());
}

export function below(count: i32): i32 {
  return i32((u64(randomWord()) * u64(count)) >> 32);
}

export function uniform(): f32 {
  return f32(randomWord() >> 8) / 16777216;
}

export function chance(probability: f32): bool {
  return uniform() < probability;
}
