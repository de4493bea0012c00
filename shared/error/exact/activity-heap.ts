const ABSENT = -1;
const DECAY = 0.95;
const RESCALE_ABOVE = 1e100;

/** A solver's variables, the one that took part in most recent conflicts first. */
export class ActivityHeap {
  private readonly heap: number[] = [];
  private readonly positions: number[] = [];
  private activities: number[] = [];
  private increment = 1;

  addVariable(): void {
    this.activities.push(0);
    this.insert(this.positions.push(ABSENT) - 1);
  }

  insert(variable: number): void {
    if (this.positions[variable] === ABSENT) this.raise(variable, this.heap.push(variable) - 1);
  }

  bump(variable: number): void {
    this.activities[variable] += this.increment;
    if (this.positions[variable] !== ABSENT) this.raise(variable, this.positions[variable]);
  }

  decay(): void {
    this.increment /= DECAY;
    if (this.increment < RESCALE_ABOVE) return;
    this.activities = this.activities.map((activity) => activity / RESCALE_ABOVE);
    this.increment /= RESCALE_ABOVE;
  }

  pop(): number | undefined {
    const { heap, activities } = this;
    const top = heap[0];
    const last = heap.pop();
    if (last === undefined) return undefined;
    this.positions[top] = ABSENT;
    if (last === top) return top;
    let at = 0;
    for (let child = 1; child < heap.length; at = child, child = 2 * at + 1) {
      if (child + 1 < heap.length && activities[heap[child + 1]] > activities[heap[child]]) child++;
      if (activities[heap[child]] <= activities[last]) break;
      this.place(heap[child], at);
    }
    this.place(last, at);
    return top;
  }

  private raise(variable: number, from: number): void {
    let at = from;
    for (; at > 0 && this.activities[this.heap[(at - 1) >> 1]] < this.activities[variable]; at = (at - 1) >> 1) {
      this.place(this.heap[(at - 1) >> 1], at);
    }
    this.place(variable, at);
  }

  private place(variable: number, at: number): void {
    this.heap[at] = variable;
    this.positions[variable] = at;
  }
}
