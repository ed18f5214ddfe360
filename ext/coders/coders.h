/* The loops of the output formats. Each coder returns the number of bytes that it wrote. */
#ifndef RIP_CODERS_H
#define RIP_CODERS_H

#include <stddef.h>
#include <stdint.h>

/* `unit` is the bytes in a pixel: 1, 3 or 4. PWG swaps PackBits' codes for runs and literals. */
size_t rip_run_length(const uint8_t *row, size_t size, int unit, int pwg, uint8_t *out);

size_t rip_delta_row(const uint8_t *row, const uint8_t *seed, size_t size, uint8_t *out);

/* out[x * inks + i] is planes[i][x] * steps[i], held to 255. */
void rip_interleave(const uint8_t *const *planes, const uint8_t *steps, int inks, size_t width,
                    uint8_t *out);

/* Drop sizes in two bits each, with the first one highest. */
void rip_pack_sizes(const uint8_t *sizes, size_t width, uint8_t *out);

/* `scratch` holds 4 * (width + 4) integers, and `out` 2 * width + 16 bytes a row and 16 more. */
size_t rip_group4(const uint8_t *dots, ptrdiff_t stride, size_t rows, int32_t width,
                  int32_t *scratch, uint8_t *out);

#endif
