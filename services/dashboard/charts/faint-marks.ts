// Dominated points. They may be tens of thousands, which is too many for SVG.
import type { Mark } from "../study/point-sets.ts";

export interface Placed {
  readonly mark: Mark;
  readonly left: number;
  readonly top: number;
}

/** As #rrggbb. */
type Colouring = (mark: Mark) => string;

const DENSE_MARKS = 3000;
const OPACITY = { usual: 0.35, least: 0.04 };

export function paintFaintly(
  canvas: HTMLCanvasElement,
  placed: readonly Placed[],
  colourOf: Colouring,
  size: readonly number[],
): void {
  const isCrowded = placed.length > DENSE_MARKS;
  const scale = isCrowded ? 1 : devicePixelRatio;
  [canvas.width, canvas.height] = size.map((length) => length * scale);
  const context = canvas.getContext("2d");
  if (!context) return;
  if (isCrowded) {
    context.putImageData(densityImage(placed, colourOf, canvas), 0, 0);
    return;
  }
  context.scale(scale, scale);
  context.globalAlpha = OPACITY.usual;
  for (const { mark, left, top } of placed) {
    context.fillStyle = colourOf(mark);
    context.beginPath();
    context.arc(left, top, 2.75, 0, 2 * Math.PI);
    context.fill();
  }
}

/** Two by two pixels for each mark, darker where they pile up. Setting pixels is far quicker than drawing shapes. */
function densityImage(placed: readonly Placed[], colourOf: Colouring, { width, height }: HTMLCanvasElement): ImageData {
  const image = new ImageData(width, height);
  const { data } = image;
  const opacity = Math.max(OPACITY.usual * (DENSE_MARKS / placed.length) ** 0.6, OPACITY.least);
  const square = [0, -1, -width, -width - 1];
  for (const { mark, left, top } of placed) {
    const colour = Number.parseInt(colourOf(mark).slice(1), 16);
    for (const offset of square) {
      const at = 4 * (Math.round(top) * width + Math.round(left) + offset);
      data[at] = colour >> 16;
      data[at + 1] = (colour >> 8) & 255;
      data[at + 2] = colour & 255;
      data[at + 3] += (255 - data[at + 3]) * opacity;
    }
  }
  return image;
}
