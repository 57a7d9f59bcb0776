// Taking hold of the trains of a Gantt chart, by pointer or by keyboard. A ghost shows where one would land.

// In pixels: how near a bar a pointer takes hold of it, and how far it must stray sideways to change the time.
const REACH = 5;
const STEADY = { sameRow: 4, otherRow: 20 };
// In milliseconds, how long the server may take to answer.
const PATIENCE = 3000;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const COMMANDS = { Delete: "cancel", Backspace: "cancel", p: "pin", P: "pin" };

class Dragging {
  constructor(figure) {
    this.figure = figure;
    this.ghost = Object.assign(document.createElement("div"), { className: "ghost", hidden: true, role: "status" });
    figure.tabIndex = 0;
    figure.addEventListener("pointerdown", (event) => this.press(event), { capture: true });
    figure.addEventListener("pointermove", (event) => this.drag(event));
    figure.addEventListener("pointerup", () => this.origin && this.drop());
    figure.addEventListener("pointercancel", () => this.letGo());
    figure.addEventListener("keydown", (event) => this.key(event) && event.preventDefault());
  }

  update(handles, editable) {
    this.trains = (handles?.trains ?? []).map(([name, row, start, end]) => ({ name, row, start, end }));
    Object.assign(this, { platforms: handles?.platforms, edges: handles?.edges, step: handles?.step, editable });
    // The server's answers lag behind quick keys, so one that only echoes an earlier pick is passed over.
    if (this.awaited === (handles?.selected ?? "")) this.awaited = undefined;
    if (this.awaited === undefined || performance.now() > this.deadline) this.selected = handles?.selected;
    this.figure.append(this.ghost);
    if (!this.move) this.ghost.hidden = true;
  }

  // From seconds and rows to pixels within the figure, and back. The platforms' panel has the axes numbered last.
  get scale() {
    const layout = this.figure._fullLayout;
    const [x, y] = layout.yaxis2 ? [layout.xaxis2, layout.yaxis2] : [layout.xaxis, layout.yaxis];
    const edges = [...this.edges, this.edges.at(-1) + 1]; // rows differ in height, and a train can be put below them
    const level = (row) => edges[Math.ceil(row)] - (Math.ceil(row) - row);
    return {
      left: (seconds) => x._offset + Math.min(Math.max(x.l2p(1000 * seconds), 0), x._length),
      top: (row) => y._offset + y.l2p(level(row)),
      seconds: (left) => x.p2l(left - x._offset) / 1000,
      row: (top) => edges.findLastIndex((edge) => edge <= y.p2l(top - y._offset)),
    };
  }

  pointOf(event) {
    const box = this.figure.getBoundingClientRect();
    return { left: event.clientX - box.left, top: event.clientY - box.top };
  }

  trainAt({ left, top }) {
    const scale = this.scale;
    const distance = (train) => Math.max(0, scale.left(train.start) - left, left - scale.left(train.end));
    const near = this.trains.filter((train) => train.row === scale.row(top) && distance(train) <= REACH);
    // Of two that overlap, the shorter could not be reached otherwise.
    return near.sort((a, b) => distance(a) - distance(b) || a.end - a.start - (b.end - b.start))[0];
  }

  pick(train) {
    const name = train?.name ?? "";
    if (name === (this.selected ?? "")) return;
    Object.assign(this, { selected: name, awaited: name, deadline: performance.now() + PATIENCE });
    this.figure.send("picked", name);
  }

  press(event) {
    const train = event.button === 0 && this.trainAt(this.pointOf(event));
    if (!train) return;
    event.preventDefault(); // or Plotly would begin to zoom
    this.figure.focus({ preventScroll: true });
    this.pick(train);
    if (!this.editable) return;
    this.figure.setPointerCapture(event.pointerId);
    this.origin = { train, ...this.pointOf(event) };
  }

  drag(event) {
    const point = this.pointOf(event);
    if (!this.origin) return this.figure.classList.toggle("over-train", Boolean(this.trainAt(point)));
    const { train, left } = this.origin;
    const scale = this.scale;
    const row = scale.row(point.top);
    const steady = Math.abs(point.left - left) < (row === train.row ? STEADY.sameRow : STEADY.otherRow);
    const steps = steady || event.shiftKey ? 0 : (scale.seconds(point.left) - scale.seconds(left)) / this.step;
    this.aim(train, row, Math.round(steps) * this.step);
  }

  // The row after the last platform is that of the cancelled trains.
  aim(train, wanted, shift) {
    const row = Math.min(Math.max(wanted, 0), this.platforms.length);
    const scale = this.scale;
    const [left, right] = [train.start, train.end].map((time) => scale.left(time + shift));
    const place = row < this.platforms.length ? `Platform ${this.platforms[row]}` : "Cancel";
    const amount = shift % 60 ? `${Math.abs(shift)} s` : `${Math.abs(shift) / 60} min`;
    const words = shift ? `${place}, ${amount} ${shift < 0 ? "earlier" : "later"}` : place;
    this.move = { train, row, shift };
    this.ghost.replaceChildren(Object.assign(document.createElement("span"), { textContent: words }));
    this.ghost.hidden = row === train.row && !shift;
    const box = { left, top: scale.top(row), width: right - left, height: scale.top(row + 1) - scale.top(row) };
    for (const [side, pixels] of Object.entries(box)) this.ghost.style[side] = `${pixels}px`;
  }

  drop() {
    const moved = this.move && !this.ghost.hidden;
    if (moved) {
      const { train, row, shift } = this.move;
      this.figure.send("dropped", [train.name, this.platforms[row] ?? null, shift]);
    }
    this.letGo(moved);
  }

  // A ghost that was dropped stays until the chart has been drawn anew, or for a while if the move is refused.
  letGo(dropped = false) {
    this.origin = this.move = undefined;
    this.ghost.hidden = !dropped;
    if (dropped) setTimeout(() => (this.ghost.hidden ||= !this.move), PATIENCE);
  }

  // Whether the key meant anything here.
  key(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return false;
    const train = this.trains.find(({ name }) => name === this.selected);
    const [along, down] = ARROWS[event.key] ?? [];
    if (event.key === "Escape") {
      if (this.move) this.letGo();
      else this.pick(undefined);
    } else if (event.key === "Enter" && this.move) {
      this.drop();
    } else if (event.key in ARROWS && event.shiftKey && train && this.editable) {
      const { row, shift } = this.move ?? { row: train.row, shift: 0 };
      this.aim(train, row + down, shift + along * this.step);
      this.ghost.scrollIntoView({ block: "nearest" });
    } else if (event.key in ARROWS) {
      this.letGo();
      this.pick(this.neighbour(train, along, down));
    } else if (event.key in COMMANDS && train) {
      this.figure.send("commanded", [train.name, COMMANDS[event.key]]);
    } else {
      return false;
    }
    return true;
  }

  // The next train along the row, or the nearest in time on the next row that has any.
  neighbour(train, along, down) {
    if (!train) return this.trains.toSorted((a, b) => a.row - b.row || a.start - b.start)[0];
    const order = (other) => other.start - train.start || this.trains.indexOf(other) - this.trains.indexOf(train);
    const ahead = (other) => (along ? other.row === train.row && along * order(other) > 0 : down * (other.row - train.row) > 0);
    const away = (other) => [Math.abs(other.row - train.row), Math.abs(other.start - train.start)];
    const nearer = (a, b) => away(a)[0] - away(b)[0] || away(a)[1] - away(b)[1];
    return this.trains.filter(ahead).sort(nearer)[0] ?? train;
  }
}
