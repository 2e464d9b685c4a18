// Painting the daemon's spectrograms: one byte for each band of each column, low pitch first.

import { html, percent, styled } from "./dom.js";

const LABELLED_HZ = [100, 400, 1600];

const PALETTE = [
  [10, 26, 44],
  [20, 62, 110],
  [47, 127, 191],
  [150, 214, 245],
  [255, 255, 255],
];

const COLOURS = Array.from({ length: 256 }, (_, strength) => {
  const place = (strength / 256) * (PALETTE.length - 1);
  const [from, to] = PALETTE.slice(Math.floor(place));
  return [...from.map((part, index) => part + (place % 1) * (to[index] - part)), 255];
});

export const bytesOf = (base64) => Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));

export function paintSpectrogram(canvas, { bands, strengths }) {
  const bytes = bytesOf(strengths);
  const columns = bytes.length / bands;
  const image = new ImageData(columns, bands);
  bytes.forEach((strength, index) => {
    const [x, y] = [Math.floor(index / bands), bands - 1 - (index % bands)];
    image.data.set(COLOURS[strength], 4 * (y * columns + x));
  });
  Object.assign(canvas, { width: columns, height: bands });
  canvas.getContext("2d").putImageData(image, 0, 0);
}

/** How far up the picture a pitch lies, from 0 to 1. */
export const heightOf = (hertz, { low_hz, high_hz }) => Math.log(hertz / low_hz) / Math.log(high_hz / low_hz);

/** The labels of a picture's axis of pitch. */
export const pitchLabels = (picture) =>
  LABELLED_HZ.map((hertz) =>
    styled(html("span", {}, `${hertz} Hz`), { bottom: percent(heightOf(hertz, picture)) }),
  );
