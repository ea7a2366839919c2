/** A binary heap of numbers, with the least key at index 0. */
export class Heap {
  readonly keys: number[] = [];
  readonly items: number[] = [];

  push(key: number, item: number): void {
    const { keys, items } = this;
    let place = keys.length;
    for (let parent = (place - 1) >> 1; place > 0 && keys[parent] > key; place = parent, parent = (place - 1) >> 1) {
      keys[place] = keys[parent];
      items[place] = items[parent];
    }
    keys[place] = key;
    items[place] = item;
  }

  pop(): number {
    const { keys, items } = this;
    const top = items[0];
    const last = keys.length - 1;
    let place = 0;
    for (let child = 1; child < last; place = child, child = 2 * place + 1) {
      if (keys[child + 1] < keys[child]) child++;
      if (keys[child] >= keys[last]) break;
      keys[place] = keys[child];
      items[place] = items[child];
    }
    keys[place] = keys[last];
    items[place] = items[last];
    keys.pop();
    items.pop();
    return top;
  }
}
