/* Pixels to coverages, through a 3-D table and each ink's curve. rip/separation/lookup.py lays the
 * tables out, and rip/separation/lookup_numba.py defines the result. */
#ifndef RIP_LOOKUP_H
#define RIP_LOOKUP_H

#include <stddef.h>
#include <stdint.h>

typedef struct {
    const int32_t *positions; /* For each code. */
    const float *nodes;       /* side x side x side x lanes whole numbers. */
    const uint16_t *curves;   /* For each ink, 4097 for amounts and then 4097 for greys. */
    const uint8_t *lanes_of;  /* The lane that each ink reads. */
    int side;                 /* 33 or 65. */
    int lanes;                /* 4 or 8. */
    int inks;
    int32_t grey_below; /* Neutral pixels below this position take the greys. */
    int portable;       /* Use only what every processor of the family has. */
} lookup_tables;

typedef struct {
    const char *first;
    ptrdiff_t step, channel_step; /* In bytes. */
    int wide;                     /* Codes have 16 bits. */
    int cmyk;
} lookup_row;

/* `plane` is the distance in `out` from one ink to the next. */
void look_up_row(const lookup_tables *tables, const lookup_row *row, ptrdiff_t width,
                 uint16_t *out, ptrdiff_t plane);

#endif
