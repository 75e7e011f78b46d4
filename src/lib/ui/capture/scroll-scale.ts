export const ROW_PX = 24;
/** Browsers cap an element's height, Firefox at 17 million pixels. Past this, a pixel stands for more than its share of a row. */
const MAX_HEIGHT_PX = 8_000_000;

/** Between a scroll position in pixels and the row at the top of the view. */
export class ScrollScale {
  /** How many rows fit the view, with a fraction. */
  readonly rowsInView: number;
  readonly lastTop: number;
  readonly maxScrollPx: number;

  constructor(rows: number, viewPx: number) {
    this.rowsInView = viewPx / ROW_PX;
    this.lastTop = Math.max(0, rows - this.rowsInView);
    this.maxScrollPx = Math.min(this.lastTop * ROW_PX, MAX_HEIGHT_PX);
  }

  topAt(scrollPx: number): number {
    return scrollPx >= this.maxScrollPx - 1
      ? this.lastTop
      : (Math.max(0, scrollPx) / this.maxScrollPx) * this.lastTop;
  }

  scrollPxAt(top: number): number {
    return this.lastTop === 0 ? 0 : (top / this.lastTop) * this.maxScrollPx;
  }

  /** The nearest top at which `row` is wholly in view. */
  reveal(top: number, row: number): number {
    return Math.min(row, Math.max(top, row + 1 - this.rowsInView));
  }
}
