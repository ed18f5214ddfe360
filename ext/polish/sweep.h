/* One pass of the search. Each lane has a block of 2 x 2 dots, and the 3 x 3 cells that it inks. */
#pragma once
#include "rows.h"

enum { SPAN = 2 * RADIUS + 3, MOVES = 10 };

/* The dots of the block that each move flips, as bits in reading order: toggles, then swaps. */
static const int MOVE[MOVES] = {1, 2, 4, 8, 3, 12, 5, 10, 9, 6};

/* A pass's figures as vectors. The tables by flip give what flipping those dots adds to a cell. */
struct rules {
    struct table darkness, darkening[16], charging[16];
    words taps_down[RADIUS], taps_across[RADIUS], toggle, mass, shift[3];
};

/* A row of blocks, at one of its phases. */
struct blocks {
    int16_t *cells[3], *errors[3], *weights[3];
    int16_t *blurred[3]; /* The errors, filtered down the columns. */
    ptrdiff_t column[SPAN];
};

/* The block's dots as bits of one of its cells. It serves numbers and vectors alike. */
#define IN_CELL(dots, row, column) IN_ROW(IN_COLUMN(dots, column), row)
#define IN_COLUMN(dots, at) (at == 0 ? (dots) << 1 & 10 : at == 1 ? (dots) : (dots) >> 1 & 5)
#define IN_ROW(dots, at) (at == 0 ? (dots) << 2 & 12 : at == 1 ? (dots) : (dots) >> 2)

/* Three neighbouring values of the filtered samples. */
INLINE void filter(const words samples[SPAN], const words taps[RADIUS], words filtered[3]) {
    UNROLLED for (int i = 0; i < 3; i++) filtered[i] = samples[RADIUS + i];
    UNROLLED for (int tap = 0; tap < RADIUS; tap++)
        UNROLLED for (int i = 0; i < 3; i++) {
            words pair = plus(samples[RADIUS + i - tap - 1], samples[RADIUS + i + tap + 1]);
            filtered[i] = plus(filtered[i], scale(pair, taps[tap]));
        }
}

APART void blur_down(const struct rules *restrict rules, const int16_t *const rows[SPAN],
                     int16_t *const blurred[3], const int *lanes, int count, int length) {
    for (int phase = 0; phase < PHASES; phase++)
        for (int i = 0; i < count; i++) {
            ptrdiff_t at = phase * length + lanes[i];
            words samples[SPAN], filtered[3];
            UNROLLED for (int row = 0; row < SPAN; row++) samples[row] = load(rows[row] + at);
            filter(samples, rules->taps_down, filtered);
            UNROLLED for (int row = 0; row < 3; row++) store(blurred[row] + at, filtered[row]);
        }
}

/* The flips that gain most in each lane, or 0. */
INLINE words best_move(const struct rules *rules, words cells[3][3], words seen[3][3],
                       words weights[3][3], int follows, int charged) {
    words best = {0}, flips = {0};
    UNROLLED for (int move = 0; move < MOVES; move++) {
        int dots = MOVE[move], first = dots & -dots;
        words cost = {0}, alone[2] = {{0}}, shared = {0};
        UNROLLED for (int i = 0; i < 3; i++)
            UNROLLED for (int j = 0; j < 3; j++) {
                int flip = IN_CELL(dots, i, j), of_first = IN_CELL(first, i, j);
                if (!flip) continue;
                words change = pick(&rules->darkening[flip], cells[i][j]);
                if (follows) change = scale(change, weights[i][j]);
                cost += scale(change, seen[i][j]);
                if (charged) {
                    words charge = pick(&rules->charging[flip], cells[i][j]);
                    cost += follows ? scale(charge, scale(weights[i][j], weights[i][j])) : charge;
                }
                if (of_first && flip != of_first)
                    shared += change;
                else
                    alone[!of_first] += change;
            }
        words mass = alone[0] + alone[1] + shared, squared = scale(mass, mass);
        if (dots == first) {
            cost = plus(cost, scale(squared, rules->toggle)) & (cells[1][1] << 2 >> 15);
        } else {
            words shift = scale(scale(alone[0], rules->shift[move / 2 - 2]), alone[1]);
            cost = plus(cost, scale(squared, rules->mass) - shift) & (alone[0] ^ alone[1]) >> 15;
        }
        flips = if_less(cost, best, all(dots), flips);
        best = if_less(cost, best, cost, best);
    }
    return flips & (cells[1][1] << 1 >> 15);
}

INLINE void polish_blocks(const struct rules *restrict rules, const struct blocks *restrict blocks,
                          ptrdiff_t lane, int follows, int charged) {
    const ptrdiff_t *column = blocks->column + RADIUS;
    words cells[3][3], seen[3][3], weights[3][3];
    UNROLLED for (int i = 0; i < 3; i++) {
        const int16_t *blurred = blocks->blurred[i] + lane;
        words samples[SPAN];
        UNROLLED for (int j = 0; j < SPAN; j++) samples[j] = load(blurred + blocks->column[j]);
        filter(samples, rules->taps_across, seen[i]);
    }
    UNROLLED for (int i = 0; i < 3; i++)
        UNROLLED for (int j = 0; j < 3; j++) {
            cells[i][j] = load(blocks->cells[i] + lane + column[j]);
            weights[i][j] = follows ? load(blocks->weights[i] + lane + column[j]) : all(0);
        }
    words flips = best_move(rules, cells, seen, weights, follows, charged);
    UNROLLED for (int j = 0; j < 3; j++) {
        ptrdiff_t at = lane + column[j];
        words change[3];
        UNROLLED for (int i = 0; i < 3; i++) {
            words flipped = cells[i][j] ^ IN_CELL(flips, i, j);
            change[i] = pick(&rules->darkness, flipped) - pick(&rules->darkness, cells[i][j]);
            if (follows) change[i] = scale(change[i], weights[i][j]);
            store(blocks->cells[i] + at, flipped);
            store(blocks->errors[i] + at, load(blocks->errors[i] + at) + change[i]);
        }
        words near = rules->taps_down[0], far = rules->taps_down[1];
        words spread[3] = {change[0] + scale(change[1], near) + scale(change[2], far),
                           change[1] + scale(change[0] + change[2], near),
                           change[2] + scale(change[1], near) + scale(change[0], far)};
        UNROLLED for (int i = 0; i < 3; i++)
            store(blocks->blurred[i] + at, plus(load(blocks->blurred[i] + at), spread[i]));
    }
}

APART void polish_phase(const struct rules *restrict rules, const struct blocks *restrict blocks,
                        const int *lanes, int count, int follows, int charged) {
#define POLISH(...) \
    for (int i = 0; i < count; i++) polish_blocks(rules, blocks, lanes[i], __VA_ARGS__)
    if (follows && charged)
        POLISH(1, 1);
    else if (follows)
        POLISH(1, 0);
    else if (charged)
        POLISH(0, 1);
    else
        POLISH(0, 0);
#undef POLISH
}

INLINE struct table changes(const int16_t *values, int flip) {
    int16_t change[16];
    for (int pattern = 0; pattern < 16; pattern++)
        change[pattern] = values[pattern ^ flip] - values[pattern];
    return make_table(change);
}

INLINE void make_rules(struct rules *rules, const struct window *window, const struct pass *pass) {
    rules->darkness = make_table(window->darkness);
    for (int flip = 0; flip < 16; flip++) {
        rules->darkening[flip] = changes(window->darkness, flip);
        if (window->charges) rules->charging[flip] = changes(window->charges, flip);
    }
    for (int tap = 0; tap < RADIUS; tap++) {
        rules->taps_down[tap] = all(pass->taps_down[tap]);
        rules->taps_across[tap] = all(pass->taps_across[tap]);
    }
    rules->toggle = all(pass->toggle), rules->mass = all(pass->mass);
    rules->shift[0] = all(pass->across), rules->shift[1] = all(pass->down);
    rules->shift[2] = all(pass->diagonal);
}

/* The first lanes of the vectors that have a block to polish. Returns how many there are. */
INLINE int find_busy(const int16_t *middle_cells, int odd_column, int length, int *busy) {
    int count = 0;
    for (int lane = 0; lane < length; lane += LANES) {
        words freedom = {0};
        for (int x = odd_column; x < PHASES; x += 2)
            freedom |= load(middle_cells + place(x + 1, length) + lane);
        if (any(freedom & MAY_MOVE)) busy[count++] = lane;
    }
    return count;
}

/* The same vectors, and those beside them. */
INLINE int with_neighbours(const int *busy, int count, int length, int *needed) {
    int found = 0, next = 0;
    for (int i = 0; i < count; i++)
        for (int lane = busy[i] - LANES; lane <= busy[i] + LANES && lane < length; lane += LANES)
            if (lane >= next) needed[found++] = lane, next = lane + LANES;
    return found;
}

static TARGET int sweep(const struct window *window, const struct pass *pass, int top, int bottom) {
    int length = phase_length(window), row_length = window->row_length;
    size_t size = 3 * row_length * sizeof(int16_t);
    int16_t *blurred = aligned_alloc(2 * MOST_LANES, size);
    int *busy = malloc(2 * length * sizeof *busy);
    if (!blurred || !busy) return free(blurred), free(busy), -1;
    memset(blurred, 0, size);
    int *needed = busy + length;
    struct rules rules;
    struct blocks blocks;
    make_rules(&rules, window, pass);
    for (int y = top + ((top ^ pass->odd_row) & 1); y < bottom; y += 2) {
        for (int i = 0; i < 3; i++) {
            ptrdiff_t start = row_start(window, y + i);
            blocks.cells[i] = window->cells + start, blocks.errors[i] = window->errors + start;
            blocks.weights[i] = window->weights + start;
            blocks.blurred[i] = blurred + i * row_length;
        }
        int count = find_busy(blocks.cells[1], pass->odd_column, length, busy);
        if (!count) continue;
        const int16_t *rows[SPAN];
        for (int i = 0; i < SPAN; i++) rows[i] = window->errors + row_start(window, y - RADIUS + i);
        int wider = with_neighbours(busy, count, length, needed);
        blur_down(&rules, rows, blocks.blurred, needed, wider, length);
        for (int step = 0; step < PHASES / 2; step++) {
            int x = 2 * ((y / 2 * 3 + pass->turn + step) % (PHASES / 2)) + pass->odd_column;
            for (int j = 0; j < SPAN; j++) blocks.column[j] = place(x - RADIUS + j, length);
            polish_phase(&rules, &blocks, busy, count, window->follows, window->charges != NULL);
        }
    }
    free(blurred), free(busy);
    return 0;
}
