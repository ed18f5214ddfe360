/* One PAPPL system with one printer, whose jobs are handed to a function. A process has one. */

#include <stdbool.h>

#define RIP_MOST_JOBS 500

typedef struct {
    const char *name, *announced_name, *spool;
    int port;
    bool share, colour, duplex, borderless;
    int x_dpi, y_dpi;
    int side_margin, end_margin; /* In hundredths of a millimetre, as all lengths here are. */
    const char **sizes, **ready, **types; /* Each list ends in NULL, and begins with the default. */
} rip_printer;

/* What a client asked for. The numbers and keywords are IPP's. */
typedef struct {
    char name[256], user[256], format[64], type[64];
    int width, length; /* 0 if the job names no size. */
    bool borderless, monochrome;
    int quality, orientation, copies, first_page, last_page;
    char scaling[16], intent[16], sides[32];
} rip_request;

typedef struct {
    int id;
    bool held, pending;
    char path[1024];
} rip_waiting;

/* Prints a document, and returns when that is over. It is called on PAPPL's threads. */
typedef bool (*rip_print)(int id, const char *path);

/* Returns NULL, or the reason why the printer cannot be offered. */
const char *rip_create(const rip_printer *settings, rip_print print, void (*started)(void));
void rip_run(void);
int rip_port(void);
/* Until this, the printer takes no job from a client, and starts none. */
void rip_open(void);
void rip_refuse_new_jobs(void);
void rip_set_next_id(int id);

/* Fills in the unfinished jobs whose documents have arrived whole, and returns their count. */
int rip_list_waiting(rip_waiting *jobs);
bool rip_describe(int id, rip_request *request);
bool rip_submit(const char *user, const char *name, const char *format, const char *path);
void rip_hold(int id, bool held);
bool rip_is_cancelled(int id);
void rip_say(int id, const char *message);
void rip_count_pages(int id, int pages);

/* For raster.c. */
bool rip_print_document(int id, const char *path);
const char *rip_spool(void);
