/**
 * `wide` says that this runtime fuses pairs of 128-bit operations into 256-bit ones. The kernel then multiplies larger
 * blocks, which are slower anywhere else. It changes speed and never a result. Hosts set it before the first pass.
 */
export const vectors = { wide: false };
