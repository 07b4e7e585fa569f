/** The powers of ten that a double holds exactly. */
const POWERS = Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));

const LEAST_NORMAL = 2 ** -126;

/** The double nearest to `digits` × 10^`exponent`. Arithmetic gives it where the power is exact, and faster than text. */
function decimal(digits: number, exponent: number): number {
  if (Math.abs(exponent) >= POWERS.length) return Number(`${digits}e${exponent}`);
  return exponent < 0 ? digits / POWERS[-exponent] : digits * POWERS[exponent];
}

/** The decimal with the fewest digits that reads back as the same finite 32-bit float. */
export function floatText(value: number): string {
  if (value < 0 || Object.is(value, -0)) return `-${floatText(-value)}`;
  if (value === 0) return "0";
  // Normal floats lie closer together than six-digit decimals, so start at six: trailing zeros drop out anyway.
  for (let exponent = Math.floor(Math.log10(value)) - (value < LEAST_NORMAL ? 0 : 5); ; exponent--) {
    const digits = Math.round(value / decimal(1, exponent));
    const nearest = decimal(digits, exponent);
    if (Math.fround(nearest) === value) return String(nearest);
    // More decimals round to a power of two from above than from below.
    const above = decimal(digits + 1, exponent);
    if (Math.fround(above) === value) return String(above);
  }
}
